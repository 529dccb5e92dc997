package registry

import (
	"context"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/store"
)

// RestoreDomain brings a domain back from redemption for a year from now, with
// its own name servers and their glue, and bills its registrar (DP.UA §7).
func (r *Registry) RestoreDomain(ctx context.Context, by Caller, name names.Domain) (model.Domain, error) {
	return change(ctx, r, by, keysForPurchase(by, name), func(tx *txn) (model.Domain, error) {
		d, err := tx.sponsoredDomain(name, toBuy)
		if err != nil {
			return d, err
		}
		if err := tx.permits(d, model.OpRestore); err != nil {
			return d, err
		}
		if err := tx.charge(d.Sponsor, billing.Restore, name, 1); err != nil {
			return d, err
		}
		if err := tx.leaveRedemption(&d); err != nil {
			return d, err
		}
		d.Expires = tx.now
		extend(&d, 1)
		if r.policy.RestoreResetsCreated {
			d.Created = tx.now
		}
		d = tx.saveDomain(d, model.Restored)
		tx.announceDomain(d, model.Restored, phrase.New("domain-restored", "%s is restored, and registered until %s.", name, calendar.DateOf(d.Expires)))
		return d, nil
	})
}

// leaveRedemption gives a deleted domain back its own name servers, with their glue.
func (tx *txn) leaveRedemption(d *model.Domain) error {
	tx.fetch(keysOf(d.Deletion.Parked, func(ns model.NameServer) store.Key { return store.HostKey(ns.Name) })...)
	for _, ns := range d.Deletion.Parked {
		h, err := tx.provideHost(d, ns)
		if err != nil {
			return err
		}
		d.NameServers = append(d.NameServers, h.Ref())
	}
	d.Phase, d.Deletion = model.Registered, model.Deletion{}
	return nil
}
