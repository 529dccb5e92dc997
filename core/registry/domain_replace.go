package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/fields"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
)

// ReplaceDomain makes a domain what the spec says, as mail's MODIFY does. What
// the spec leaves out is cleared, except statuses and DS records, and the auth
// code of a domain that it unlocks.
func (r *Registry) ReplaceDomain(ctx context.Context, by Caller, spec DomainSpec) (model.Domain, error) {
	return change(ctx, r, by, r.keysForSpec(spec), func(tx *txn) (model.Domain, error) {
		return tx.editDomain(spec.Name, func(d *model.Domain) error {
			// INFO by mail masks the code, so a registrar may be unable to repeat it.
			if spec.Auth != "" || !d.Statuses.Has(model.ClientUpdateProhibited) {
				d.SetAuth(spec.Auth, tx.now)
			}
			return tx.apply(d, spec)
		})
	})
}

// editDomain applies an edit to one of the caller's domains, if its statuses allow.
func (tx *txn) editDomain(name names.Domain, edit func(*model.Domain) error) (model.Domain, error) {
	d, err := tx.sponsoredDomain(name, toChange)
	if err != nil {
		return d, err
	}
	// Only the edit can show whether it merely lifts the registrar's own lock.
	locked, unlocked := tx.permits(d, model.OpUpdate), d
	unlocked.Statuses = d.Statuses.Without(model.ClientUpdateProhibited)
	if err := tx.permits(unlocked, model.OpUpdate); err != nil {
		return d, err
	}
	if err := edit(&d); err != nil {
		return d, err
	}
	if locked != nil {
		if err := tx.onlyUnlocks(d, locked); err != nil {
			return d, err
		}
	}
	d = tx.saveDomain(d, model.Changed)
	tx.announceDomain(d, model.Changed, phrase.New("domain-changed", "%s has been changed.", d.Name))
	return d, nil
}

// onlyUnlocks is onlyLifts for a domain that the command has edited.
func (tx *txn) onlyUnlocks(after model.Domain, locked error) error {
	before, _ := tx.liveDomain(after.Name)
	if after.Auth == before.Auth {
		after.AuthSet = before.AuthSet // To repeat the code is not to change it.
	}
	changed := tx.domainChanges(before, after).Fields()
	// Mail must name an admin and a tech contact, and a transfer leaves none.
	// If filling them in counted as a change, mail could never lift the lock.
	for _, role := range []model.Role{model.Admin, model.Tech} {
		if tx.by.Channel == model.ChannelMail && len(before.InRole(role)) == 0 {
			changed = without(changed, []fields.Name{fields.OfRole(role)})
		}
	}
	return onlyLifts(locked, before.Statuses, after.Statuses, changed)
}
