package registry

import (
	"context"

	"dpnic/core/format/notice"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/policy"
	"dpnic/core/store"
)

// RemoveIdleHost deletes an external host if no domain has used it for long
// enough (.UA §7.4.1).
func (r *Registry) RemoveIdleHost(ctx context.Context, name names.Host) (Progress, error) {
	return change(ctx, r, system, []store.Key{store.HostKey(name)}, func(tx *txn) (Progress, error) {
		h, _ := tx.host(name)
		at := r.policy.HostRemoval(h)
		if at.IsZero() || at.After(tx.now) || h.Links > 0 {
			return Progress{}, nil
		}
		tx.now = at
		tx.deleteHost(h).If.AtMost = new(int64(0))
		n := notice.OfHost(name, model.Deleted,
			phrase.New("idle-host-deleted", "The host %s has been deleted, because no domain used it for %d days.", name, r.policy.IdleHostDays))
		n.ROID, n.Host = h.ROID, &h
		tx.announce(h.Sponsor, n)
		return Progress{Taken: policy.RemoveHost}, nil
	})
}
