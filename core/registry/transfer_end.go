package registry

import (
	"context"
	"fmt"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
)

// ApproveTransfer gives the caller's domain to the registrar that asked for
// it. If that registrar cannot pay, the transfer stays pending.
func (r *Registry) ApproveTransfer(ctx context.Context, by Caller, name names.Domain) (model.Domain, error) {
	return change(ctx, r, by, []store.Key{store.DomainKey(name)}, func(tx *txn) (model.Domain, error) {
		d, err := tx.transferToAnswer(name, toRead)
		if err != nil {
			return d, err
		}
		return tx.completeTransfer(d, model.ClientApproved)
	})
}

// RejectTransfer keeps the caller's domain where it is.
func (r *Registry) RejectTransfer(ctx context.Context, by Caller, name names.Domain) (model.Domain, error) {
	return change(ctx, r, by, []store.Key{store.DomainKey(name)}, func(tx *txn) (model.Domain, error) {
		d, err := tx.transferToAnswer(name, toChange)
		if err != nil {
			return d, err
		}
		return tx.endTransfer(d, model.ClientRejected, model.TransferRejected, fmt.Sprintf("%s has rejected the transfer of %s.", by.Registrar, name)), nil
	})
}

// CancelTransfer withdraws the caller's own request.
func (r *Registry) CancelTransfer(ctx context.Context, by Caller, name names.Domain) (model.Domain, error) {
	return change(ctx, r, by, []store.Key{store.DomainKey(name)}, func(tx *txn) (model.Domain, error) {
		d, err := tx.pendingTransfer(name, toChange)
		if err != nil {
			return d, err
		}
		if d.Transfer.Gaining != by.Registrar {
			return d, refusal.New(refusal.NotPermitted, "only the registrar that asked for %s can cancel the transfer; its present registrar can reject it", name)
		}
		return tx.endTransfer(d, model.ClientCancelled, model.TransferCancelled, fmt.Sprintf("%s has cancelled the transfer of %s.", by.Registrar, name)), nil
	})
}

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
	return d, tx.sponsors(string(name), d.Sponsor)
}

// completeTransfer moves a domain and bills its year, whether a registrar or
// the timeout approved. It writes nothing if it refuses.
func (tx *txn) completeTransfer(d model.Domain, state model.TransferState) (model.Domain, error) {
	to := d.Transfer.Gaining
	tx.fetch(store.RegistrarKey(to), store.AccountKey(to), store.PricesKey(d.Name.Zone()), store.ContactKey(d.Registrant))
	gaining, err := tx.registrar(to)
	if err != nil {
		return d, err
	}
	if gaining.ContractEnded(tx.now) {
		return d, refusal.New(refusal.CannotPay, "the contract of %s has ended, so it can take no domain", to)
	}
	if years := tx.policy.TransferYears(d, gaining, tx.now); years > 0 {
		if err := tx.charge(to, model.EntryTransfer, d.Name, years); err != nil {
			return d, err
		}
		extend(&d, years)
	}
	tx.handOver(&d, to)
	return tx.endTransfer(d, state, model.TransferApproved, fmt.Sprintf("%s has been transferred from %s to %s.", d.Name, d.Transfer.Losing, to)), nil
}

// handOver gives a domain to another registrar, with a copy of its registrant
// and no other contacts. The copy starts hidden.
func (tx *txn) handOver(d *model.Domain, to names.Registrar) {
	registrant, err := tx.contact(d.Registrant)
	tx.fail(err) // A linked contact cannot be missing.
	copied := model.Contact{Sponsor: to, ContactDetails: registrant.ContactDetails, Stamps: model.Stamps{Created: tx.now, CreatedBy: to}}
	copied.Handle, copied.ROID = tx.newHandle()
	tx.saveContact(copied, model.Created)

	d.Sponsor, d.Registrant, d.Contacts, d.Transferred = to, copied.Handle, nil, tx.now
	d.Statuses = d.Statuses.Without(model.ClientAutoRenew)
}

// endTransfer closes the pending transfer. However it ends, the auth code is spent.
func (tx *txn) endTransfer(d model.Domain, state model.TransferState, action model.Action, text string) model.Domain {
	d.Transfer.State, d.Transfer.Ends, d.Transfer.Expires = state, tx.now, d.Expires
	d.SetAuth("", tx.now)
	d = tx.saveDomain(d, action)
	tx.announceTransfer(d, action, text)
	return d
}
