package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/phrase"
	"dpnic/core/store"
)

// RejectTransfer keeps the caller's domain where it is.
func (r *Registry) RejectTransfer(ctx context.Context, by Caller, req TransferAnswer) (model.Domain, error) {
	return change(ctx, r, by, []store.Key{store.DomainKey(req.Name)}, func(tx *txn) (model.Domain, error) {
		d, err := tx.transferToAnswer(req, toChange)
		if err != nil {
			return d, err
		}
		return tx.endTransfer(d, model.ClientRejected, model.TransferRejected, phrase.New("transfer-rejected", "%s has rejected the transfer of %s.", by.Registrar, d.Name)), nil
	})
}
