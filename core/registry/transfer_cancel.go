package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/phrase"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
)

// CancelTransfer withdraws the caller's own request.
func (r *Registry) CancelTransfer(ctx context.Context, by Caller, req TransferAnswer) (model.Domain, error) {
	return change(ctx, r, by, []store.Key{store.DomainKey(req.Name)}, func(tx *txn) (model.Domain, error) {
		d, err := tx.pendingTransfer(req, toChange)
		if err != nil {
			return d, err
		}
		if d.Transfer.Gaining != by.Registrar {
			return d, refusal.New(refusal.NotPermitted, "cancel-not-requester", "only the registrar that asked for %s can cancel the transfer; its present registrar can reject it", d.Name)
		}
		return tx.endTransfer(d, model.ClientCancelled, model.TransferCancelled, phrase.New("transfer-cancelled", "%s has cancelled the transfer of %s.", by.Registrar, d.Name)), nil
	})
}
