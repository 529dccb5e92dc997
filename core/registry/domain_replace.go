package registry

import (
	"context"
	"slices"
	"strings"

	"dpnic/core/format/rpsl"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
)

// ReplaceDomain makes a domain what the spec says, as mail's MODIFY does. What
// the spec leaves out is cleared, except statuses and DS records.
func (r *Registry) ReplaceDomain(ctx context.Context, by Caller, spec DomainSpec) (model.Domain, error) {
	return change(ctx, r, by, r.keysForSpec(spec), func(tx *txn) (model.Domain, error) {
		return tx.editDomain(spec.Name, func(d *model.Domain) error {
			d.SetAuth(spec.Auth, tx.now)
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
	locked, unlocked := tx.policy.Permits(d, model.OpUpdate, tx.now), d
	unlocked.Statuses = d.Statuses.Without(model.ClientUpdateProhibited)
	if err := tx.policy.Permits(unlocked, model.OpUpdate, tx.now); err != nil {
		return d, err
	}
	if err := edit(&d); err != nil {
		return d, err
	}
	if locked != nil {
		if err := tx.onlyLifts(d, locked); err != nil {
			return d, err
		}
	}
	d = tx.saveDomain(d, model.Changed)
	tx.announceDomain(d, model.Changed, "%s has been changed.", d.Name)
	return d, nil
}

// onlyLifts returns the lock's refusal unless lifting statuses is all that the
// command has done to a domain. It names the other fields that would change.
func (tx *txn) onlyLifts(after model.Domain, locked error) error {
	before, _ := tx.liveDomain(after.Name)
	if !lifts(before.Statuses, after.Statuses) {
		return locked
	}
	before.Statuses = after.Statuses
	// Mail must name an admin and a tech contact, and a transfer leaves none.
	// Were filling them in a change, mail could never lift the lock.
	for _, role := range []model.Role{model.Admin, model.Tech} {
		if tx.by.Channel == model.ChannelMail && len(before.InRole(role)) == 0 {
			after.Contacts = slices.DeleteFunc(slices.Clone(after.Contacts), func(c model.ContactRef) bool { return c.Role == role })
		}
	}
	var fields []string
	for _, line := range append(rpsl.Diff(rpsl.Domain(tx.policy, before, tx.now), rpsl.Domain(tx.policy, after, tx.now)), authChange(before.Auth, after.Auth)...) {
		field, _, _ := strings.Cut(line[len("+ "):], ":")
		fields = append(fields, field)
	}
	if len(tx.writes) > 0 {
		fields = append(fields, "a host")
	}
	if len(fields) == 0 {
		return nil
	}
	slices.Sort(fields)
	return refusal.New(refusal.StatusForbids, "%v (this one also changes %s)", locked, strings.Join(slices.Compact(fields), ", "))
}

// lifts reports whether a change lifts some status and sets none.
func lifts(before, after model.Statuses) bool {
	return len(after) < len(before) && len(after.Without(before...)) == 0
}
