package portal

import (
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/refusal"
	"dpnic/core/registry"
)

// lifeView is the page that confirms a renewal, a deletion or a restore.
type lifeView struct {
	registry.DomainView
	// Possible says that the dry run passed. If not, the page tells why.
	Possible bool
	Preview  preview
	Terms    []registry.Term
}

// confirmation makes a dry run of a command, and shows the page that asks whether to carry it out.
func (v *visit) confirmation(name string, command func(registry.Caller, model.Domain) (model.Domain, error)) error {
	d, err := v.ownDomain()
	if err != nil {
		return err
	}
	p, err := v.preview(func(by registry.Caller) (model.Domain, error) { return command(by, d.Domain) })
	view := lifeView{DomainView: d, Possible: err == nil, Preview: p}
	if err != nil {
		v.refused = v.problemOf(err)
	} else if view.Terms, err = v.Registry.RenewalTerms(v.ctx, v.by.Actor, d.Domain); err != nil && !refusal.Is(err) {
		return err
	}
	return show(v, name, view)
}

func renewalForm(v *visit) error {
	return v.confirmation("domain_renew", func(by registry.Caller, d model.Domain) (model.Domain, error) {
		return v.Registry.RenewDomain(v.ctx, by, registry.Renewal{Name: d.Name, Years: 1})
	})
}

func renewDomain(v *visit) error {
	d, err := v.ownDomain()
	if err != nil {
		return err
	}
	req := registry.Renewal{Name: d.Name}
	if req.Expiry, err = calendar.ParseDate(v.field("expiry")); err != nil {
		return errBadForm
	}
	if req.Years, err = v.typedYears(); err != nil {
		return v.again(err, renewalForm)
	}
	by, err := v.buyer(req.Years)
	if err != nil {
		return err
	}
	if _, err := v.Registry.RenewDomain(v.ctx, by, req); !succeeded(err) {
		return v.again(err, renewalForm)
	}
	return v.doneWith(d.Name, "%s is renewed.", "Реєстрацію домену %s продовжено.")
}

func deletionForm(v *visit) error {
	return v.confirmation("domain_delete", func(by registry.Caller, d model.Domain) (model.Domain, error) {
		return v.Registry.DeleteDomain(v.ctx, by, registry.Deletion{Name: d.Name})
	})
}

func deleteDomain(v *visit) error {
	d, err := v.ownDomain()
	if err != nil {
		return err
	}
	if v.field("sure") == "" {
		return v.again(invalid("Tick the box to confirm the deletion.", "Позначте поле, щоб підтвердити видалення."), deletionForm)
	}
	if _, err := v.Registry.DeleteDomain(v.ctx, v.once(), registry.Deletion{Name: d.Name}); !succeeded(err) {
		return v.again(err, deletionForm)
	}
	return v.doneWith(d.Name, "%s is deleted.", "Домен %s видалено.")
}

func restoreForm(v *visit) error {
	return v.confirmation("domain_restore", func(by registry.Caller, d model.Domain) (model.Domain, error) {
		return v.Registry.RestoreDomain(v.ctx, by, d.Name)
	})
}

func restoreDomain(v *visit) error {
	d, err := v.ownDomain()
	if err != nil {
		return err
	}
	by, err := v.buyer(1)
	if err != nil {
		return err
	}
	if _, err := v.Registry.RestoreDomain(v.ctx, by, d.Name); !succeeded(err) {
		return v.again(err, restoreForm)
	}
	return v.doneWith(d.Name, "%s is restored.", "Домен %s відновлено.")
}
