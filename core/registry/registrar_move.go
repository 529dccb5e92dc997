package registry

import (
	"context"
	"errors"
	"fmt"

	"dpnic/core/format/notice"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/store"
)

// Move is a request to give all of a registrar's domains to the pseudo-registrar.
type Move struct {
	From names.Registrar
	// Each, unless nil, is called after each domain, the done-th of total.
	Each func(name names.Domain, moved bool, done, total int)
}

// maxNamedFailures is how many of the domains that failed to move an error names.
const maxNamedFailures = 100

// MoveToPseudo gives the pseudo-registrar the domains of a registrar whose
// contract has ended, with their contacts and hosts, and returns how many. A
// domain that fails does not stop the rest, and a second call finishes the job.
func (r *Registry) MoveToPseudo(ctx context.Context, by Caller, req Move) (int, error) {
	if err := r.prepareMove(ctx, by, req); err != nil {
		return 0, err
	}
	total := 0
	for _, err := range r.indexed(ctx, model.KindDomain, req.From, "", scanPage) {
		if err != nil {
			return 0, err
		}
		total++
	}
	var (
		failures            []error
		done, moved, failed int
	)
	for listed, err := range r.Domains(ctx, by.Actor, req.From) {
		if ctx.Err() != nil {
			return moved, ctx.Err()
		}
		if err != nil {
			failures = append(failures, err)
			break
		}
		d, err := r.moveToPseudo(ctx, by, listed.Name, req.From)
		taken := err == nil && d.Sponsor == r.policy.Pseudo()
		if taken {
			moved++
		}
		if err != nil {
			if failed++; failed <= maxNamedFailures {
				failures = append(failures, fmt.Errorf("%s: %w", listed.Name, err))
			}
		}
		if done++; req.Each != nil {
			req.Each(listed.Name, taken, done, max(done, total))
		}
	}
	if failed > maxNamedFailures {
		failures = append(failures, fmt.Errorf("%d more domains failed", failed-maxNamedFailures))
	}
	if moved == 0 {
		return moved, errors.Join(failures...)
	}
	return moved, errors.Join(append(failures, exec(ctx, r, by, nil, func(tx *txn) error {
		tx.addHistory(model.KindRegistrar, string(req.From), "", model.DomainsMoved, []string{fmt.Sprintf("- domains: %d", moved)})
		tx.announce(req.From, notice.OfRegistrar(req.From, model.DomainsMoved,
			phrase.New("domains-moved", "The registry's operator has moved %d of your domains to the pseudo-registrar, %s.", moved, r.policy.Pseudo())))
		return nil
	}))...)
}

// prepareMove checks a move, and makes the pseudo-registrar when it is first needed.
func (r *Registry) prepareMove(ctx context.Context, by Caller, req Move) error {
	return exec(ctx, r, by, nil, func(tx *txn) error {
		if err := tx.requireOperator(); err != nil {
			return err
		}
		pseudo := r.policy.Pseudo()
		from, err := tx.registrar(req.From)
		switch {
		case pseudo == "":
			return refusal.New(refusal.AgainstPolicy, "no-pseudo-registrar", "this registry's rules have no pseudo-registrar; issue auth codes to the registrants instead")
		case err != nil:
			return err
		case from.ID == pseudo:
			return refusal.New(refusal.OwnDomain, "is-pseudo-registrar", "%s is the pseudo-registrar", pseudo)
		case !from.ContractEnded(tx.now):
			return refusal.New(refusal.NotPermitted, "contract-in-force", "the contract of %s is in force; set its last day (--contract-until) first", from.ID)
		}
		if !tx.stored(store.RegistrarKey(pseudo)).Exists() {
			reg := policy.NewRegistrar(pseudo)
			reg.Organization, reg.Blocked = "Pseudo-registrar", true
			tx.addRegistrar(reg)
		}
		return nil
	})
}

// moveToPseudo keeps a domain's contacts, unlike a transfer: they are who may come for it.
func (r *Registry) moveToPseudo(ctx context.Context, by Caller, name names.Domain, from names.Registrar) (model.Domain, error) {
	return r.changeAsOperator(ctx, by, name, func(tx *txn, d model.Domain) (model.Domain, error) {
		if d.Sponsor != from {
			return d, nil // A transfer has just taken it.
		}
		d.Sponsor = r.policy.Pseudo()
		d.SetAuth("", tx.now) // The old registrar knows it.
		if d.Transfer.Pending() {
			d.Transfer.Losing, d.Transfer.Expires = d.Sponsor, d.Expires
		}
		tx.fetch(keysOf(d.Handles(), store.ContactKey)...)
		for _, handle := range d.Handles() {
			if c, err := tx.contact(handle); err == nil && c.Sponsor != d.Sponsor {
				c.Sponsor, c.Auth = d.Sponsor, ""
				tx.saveContact(c, model.Changed)
			}
		}
		return tx.saveDomain(d, model.Changed), nil
	})
}
