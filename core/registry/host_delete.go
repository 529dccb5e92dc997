package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// DeleteHost removes one of the caller's hosts, and takes it out of the
// domains that use it where the profile allows that. force is .UA §7.4.2.1.
func (r *Registry) DeleteHost(ctx context.Context, by Caller, name names.Host, force bool) error {
	return exec(ctx, r, by, r.keysForHost(name), func(tx *txn) error {
		h, parent, err := tx.sponsoredHost(name)
		if err != nil {
			return err
		}
		if err := r.policy.StatusesPermit("host "+string(name), h.Statuses, model.OpDelete); err != nil {
			return err
		}
		if err := tx.checkUnlinkable(h, force); err != nil {
			return err
		}
		// A domain that links the host meanwhile has not been asked.
		tx.deleteHost(h).If.AtMost = &h.Links
		if parent != nil {
			parent.Subordinates = without(parent.Subordinates, []names.Host{name})
			tx.putDomain(*parent)
		}
		if h.Links > 0 {
			tx.unlinkLater(by.Registrar, deletedHost{HostRef: h.Ref()})
		}
		return nil
	})
}

// checkUnlinkable refuses if a domain that uses a host keeps it from being deleted.
// It reads no further than the first such domain.
func (tx *txn) checkUnlinkable(h model.Host, force bool) error {
	ownObjects, otherObjects := tx.policy.PermitsUnlinking(h, true, force), tx.policy.PermitsUnlinking(h, false, force)
	if h.Links == 0 || ownObjects == nil && otherObjects == nil {
		return nil
	}
	for links, err := range store.Batches(tx.store.Query(tx.ctx, store.Records, store.Range{Part: store.LinksPart(h.ROID)}), listBatch) {
		if err != nil {
			return err
		}
		users, err := tx.store.Get(tx.ctx, keysOf(links, linkedDomain)...)
		if err != nil {
			return err
		}
		for _, it := range users {
			switch d, ok := decode[model.Domain](tx, it); {
			case ok && d.Sponsor == h.Sponsor && ownObjects != nil:
				return ownObjects
			case ok && d.Sponsor != h.Sponsor && otherObjects != nil:
				return otherObjects
			}
		}
	}
	return nil
}
