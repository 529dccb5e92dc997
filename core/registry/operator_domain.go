package registry

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/store"
)

// Inspection is a domain as the operator sees it.
type Inspection struct {
	DomainView
	// HasCode says that it has an auth code, which is left out.
	HasCode bool
	Next    policy.Step
}

// InspectDomain shows a domain as it is stored, with its next step, even an overdue one.
func (r *Registry) InspectDomain(ctx context.Context, by Caller, name names.Domain) (Inspection, error) {
	return look(ctx, r, by, []store.Key{store.DomainKey(name)}, func(tx *txn) (Inspection, error) {
		if err := tx.operator(); err != nil {
			return Inspection{}, err
		}
		d, err := tx.liveDomain(name)
		found := Inspection{DomainView{Domain: d, At: tx.now, Hosts: tx.nameServers(d), Full: true}, d.Auth != "", r.policy.NextStep(d)}
		found.Auth = ""
		return found, err
	})
}

// intervene runs one of the operator's commands on a domain.
func (r *Registry) intervene(ctx context.Context, by Caller, name names.Domain, command func(*txn, model.Domain) (model.Domain, error)) (model.Domain, error) {
	return change(ctx, r, by, []store.Key{store.DomainKey(name)}, func(tx *txn) (model.Domain, error) {
		if err := tx.operator(); err != nil {
			return model.Domain{}, err
		}
		d, err := tx.domain(name)
		if err != nil {
			return d, err
		}
		return command(tx, d)
	})
}

// SetServerStatuses sets and lifts the operator's statuses. Setting
// serverTransferProhibited cancels a pending transfer (RFC 5731 §2.3).
func (r *Registry) SetServerStatuses(ctx context.Context, by Caller, name names.Domain, statuses StatusChange) (model.Domain, error) {
	return r.intervene(ctx, by, name, func(tx *txn, d model.Domain) (model.Domain, error) {
		before := d.Statuses
		d.Statuses = statuses.apply(before)
		if err := r.policy.CheckServerStatuses(d, statuses.Add, statuses.Remove); err != nil || slices.Equal(before, d.Statuses) {
			return d, err
		}
		if d.Transfer.Pending() && d.Statuses.Has(model.ServerTransferProhibited) {
			d = tx.endTransfer(d, model.ServerCancelled, model.TransferCancelled, fmt.Sprintf("The registry's operator has cancelled the transfer of %s.", name))
		} else {
			d = tx.saveDomain(d, model.Changed)
		}
		tx.announceDomain(d, model.Changed, "The registry's operator has changed the statuses of %s.", name)
		return d, nil
	})
}

// IssueAuthCode gives a new auth code to a domain whose registrar no longer
// can (DP.UA §5). It lifts clientTransferProhibited, which nobody else could.
func (r *Registry) IssueAuthCode(ctx context.Context, by Caller, name names.Domain) (model.AuthCode, error) {
	d, err := r.intervene(ctx, by, name, func(tx *txn, d model.Domain) (model.Domain, error) {
		sponsor, err := tx.registrar(d.Sponsor)
		if err != nil {
			return d, err
		}
		if !sponsor.ContractEnded(tx.now) && sponsor.ID != r.policy.Pseudo() {
			return d, refusal.New(refusal.NotPermitted, "the contract of %s is in force, so the registrant must get the code of %s from it", sponsor.ID, name)
		}
		d.Statuses = d.Statuses.Without(model.ClientTransferProhibited)
		if err := r.policy.Permits(d, model.OpTransfer, tx.now); err != nil {
			return d, err
		}
		d.SetAuth(model.AuthCode(rand.Text()[:16]), tx.now)
		d = tx.saveDomain(d, model.Changed)
		tx.announceDomain(d, model.Changed, "The registry's operator has issued a new auth code for %s.", name)
		return d, nil
	})
	return d.Auth, err
}

// ReturnToRedemption lets a pendingDelete domain be restored until the end of
// the day in Kyiv (DP.UA §7). If it is not, its purge comes as it would have.
func (r *Registry) ReturnToRedemption(ctx context.Context, by Caller, name names.Domain) (model.Domain, error) {
	return r.intervene(ctx, by, name, func(tx *txn, d model.Domain) (model.Domain, error) {
		if d.Phase != model.AwaitsPurge {
			return d, refusal.New(refusal.StatusForbids, "%s is not in pendingDelete, so there is nothing to undo", name)
		}
		ends := calendar.DateOf(tx.now).End()
		d.Phase, d.Deletion.RedemptionEnds, d.Deletion.Purge = model.InRedemption, ends, calendar.Later(d.Deletion.Purge, ends)
		d = tx.saveDomain(d, model.Changed)
		tx.announceDomain(d, model.Changed, "The registry's operator has returned %s to redemption. It can be restored until %s.", name, calendar.Format(ends))
		return d, nil
	})
}

// DeleteOrphan deletes a domain of the pseudo-registrar that nobody came for (.UA §7.3.2).
func (r *Registry) DeleteOrphan(ctx context.Context, by Caller, name names.Domain) (model.Domain, error) {
	return r.intervene(ctx, by, name, func(tx *txn, d model.Domain) (model.Domain, error) {
		if d.Sponsor != r.policy.Pseudo() {
			return d, refusal.New(refusal.NotPermitted, "%s belongs to %s, which alone can delete it; the operator deletes only a pseudo-registrar's domains", name, d.Sponsor)
		}
		// Its old registrar is not there to lift its lock, or to delete its hosts.
		d.Statuses = d.Statuses.Without(model.ClientDeleteProhibited)
		if err := r.policy.Permits(d, model.OpDelete, tx.now); err != nil {
			return d, err
		}
		return tx.startRedemption(d, "has been deleted"), nil
	})
}
