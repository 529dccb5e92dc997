package registry

import (
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
)

func (tx *txn) pendingTransfer(name names.Domain, need right) (model.Domain, error) {
	if _, err := tx.caller(need); err != nil {
		return model.Domain{}, err
	}
	d, err := tx.domain(name)
	if err == nil && !d.Transfer.Pending() {
		err = refusal.New(refusal.NoTransfer, "no transfer of %s is pending; a transfer query shows how the last one ended", name)
	}
	return d, err
}

func (tx *txn) transferToAnswer(name names.Domain, need right) (model.Domain, error) {
	d, err := tx.pendingTransfer(name, need)
	if err != nil {
		return d, err
	}
	return d, tx.requireSponsor(string(name), d.Sponsor)
}

// endTransfer closes the pending transfer. However it ends, the auth code is spent.
func (tx *txn) endTransfer(d model.Domain, state model.TransferState, action model.Action, text string) model.Domain {
	d.Transfer.State, d.Transfer.Ends, d.Transfer.Expires = state, tx.now, d.Expires
	d.SetAuth("", tx.now)
	d = tx.saveDomain(d, action)
	tx.announceTransfer(d, action, text)
	return d
}
