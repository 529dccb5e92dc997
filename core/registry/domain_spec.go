package registry

import (
	"cmp"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
)

// DomainSpec is a domain as its registrar states it.
type DomainSpec struct {
	Name names.Domain
	// Registrant, if empty, is the first admin contact (DP.UA §3.1).
	Registrant names.Handle
	Contacts   []model.ContactRef
	// NameServers that do not exist yet are created.
	NameServers []model.NameServer
	// HostObjects are those of the name servers that must exist already.
	HostObjects []names.Host
	// DropUnusedHosts is for an interface that has no host commands. Where a new
	// host would pass its parent's limit, the parent's oldest unused host goes.
	DropUnusedHosts bool
	Auth            model.AuthCode
	License         model.License
	Statuses        StatusChange
}

// StatusChange lifts some statuses and then sets some. The rest stay.
type StatusChange struct {
	Remove, Add model.Statuses
}

func (c StatusChange) apply(to model.Statuses) model.Statuses {
	return to.Without(c.Remove...).With(c.Add...)
}

func (c StatusChange) all() model.Statuses { return c.Remove.With(c.Add...) }

// keysForSpec lists what a command that applies the spec reads first.
func (r *Registry) keysForSpec(spec DomainSpec) []store.Key {
	keys := keysOf(model.Domain{Registrant: spec.Registrant, Contacts: spec.Contacts}.Handles(), store.ContactKey)
	for _, ns := range spec.NameServers {
		keys = append(keys, r.keysForHost(ns.Name)...)
	}
	return append(keys, store.DomainKey(spec.Name))
}

// apply makes a domain what the spec says, but for its auth code.
func (tx *txn) apply(d *model.Domain, spec DomainSpec) error {
	for _, s := range spec.Statuses.all() {
		if err := tx.policy.CheckClientStatus(s); err != nil {
			return err
		}
	}
	if err := cmp.Or(tx.policy.CheckLicense(spec.License), spec.Auth.CheckNew()); err != nil {
		return err
	}
	d.Statuses, d.License = spec.Statuses.apply(d.Statuses), spec.License
	if err := tx.setContacts(d, spec.Registrant, spec.Contacts); err != nil {
		return err
	}
	// An overlong list is refused as such, before any host in it is missed.
	if err := cmp.Or(tx.policy.CheckNameServers(spec.NameServers), tx.hostsExist(spec.HostObjects)); err != nil {
		return err
	}
	if spec.DropUnusedHosts {
		if err := tx.makeRoomForHosts(d, spec.NameServers); err != nil {
			return err
		}
	}
	return tx.setNameServers(d, spec.NameServers)
}

func (tx *txn) setContacts(d *model.Domain, registrant names.Handle, contacts []model.ContactRef) error {
	if err := tx.policy.CheckContacts(contacts); err != nil {
		return err
	}
	linked := d.Handles()
	d.Contacts = contacts
	if registrant == "" {
		admins := d.InRole(model.Admin)
		if len(admins) == 0 {
			return refusal.New(refusal.Missing, "registrant-missing", "%s needs a registrant; name one of your contacts", d.Name)
		}
		registrant = admins[0]
		if d.Registrant != "" && d.Registrant != registrant {
			tx.warn(phrase.New("registrant-replaced", "the request named no registrant, so the first admin-c, %s, has replaced %s as the owner", registrant, d.Registrant))
		}
	}
	d.Registrant = registrant
	for _, handle := range without(d.Handles(), linked) {
		c, err := tx.contact(handle)
		if err != nil {
			return err
		}
		if c.Sponsor != d.Sponsor {
			return refusal.New(refusal.NotPermitted, "contact-not-own", "contact %s belongs to %s; a domain can use only its own registrar's contacts", handle, c.Sponsor)
		}
	}
	return nil
}
