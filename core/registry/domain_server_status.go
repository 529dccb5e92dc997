package registry

import (
	"context"
	"slices"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
)

// SetServerStatuses sets and lifts the operator's statuses, and reports whether
// that changed anything. Setting serverTransferProhibited
// cancels a pending transfer (RFC 5731 §2.3).
func (r *Registry) SetServerStatuses(ctx context.Context, by Caller, name names.Domain, statuses StatusChange) (changed bool, err error) {
	_, err = r.changeAsOperator(ctx, by, name, func(tx *txn, d model.Domain) (model.Domain, error) {
		before := d.Statuses
		d.Statuses = statuses.apply(before)
		changed = !slices.Equal(before, d.Statuses)
		if err := r.policy.CheckServerStatuses(d, statuses.Add, statuses.Remove); err != nil || !changed {
			return d, err
		}
		if d.Transfer.Pending() && d.Statuses.Has(model.ServerTransferProhibited) {
			d = tx.endTransfer(d, model.ServerCancelled, model.TransferCancelled, phrase.New("transfer-cancelled-by-operator", "The registry's operator has cancelled the transfer of %s.", name))
		} else {
			d = tx.saveDomain(d, model.Changed)
		}
		tx.announceDomain(d, model.Changed, phrase.New("server-statuses-changed", "The registry's operator has changed the statuses of %s.", name))
		return d, nil
	})
	return changed && err == nil, err
}
