package registry

import (
	"context"
	"fmt"

	"dpnic/core/calendar"
	"dpnic/core/model"
	"dpnic/core/names"
	"dpnic/core/policy"
	"dpnic/core/refusal"
	"dpnic/core/store"
)

// takeSteps takes a domain's automatic steps that are due, in order, each in
// its own commit and as of the time at which it fell due. It returns them.
func (r *Registry) takeSteps(ctx context.Context, name names.Domain, mayPurge bool) ([]policy.StepKind, error) {
	var taken []policy.StepKind
	for {
		kind, err := change(ctx, r, itself, []store.Key{store.DomainKey(name)}, func(tx *txn) (policy.StepKind, error) {
			d, err := tx.storedDomain(name)
			step := r.policy.NextStep(d)
			if err != nil || !step.DueBy(tx.now) || step.Kind == policy.Purge && !mayPurge {
				return "", nil
			}
			d, _ = tx.liveDomain(name, store.RegistrarKey(d.Sponsor), store.AccountKey(d.Sponsor), store.PricesKey(name.Zone()))
			tx.now = step.At
			return step.Kind, tx.take(step.Kind, d)
		})
		if kind == "" || err != nil {
			return taken, err
		}
		taken = append(taken, kind)
	}
}

func (tx *txn) take(step policy.StepKind, d model.Domain) error {
	switch step {
	case policy.EndTransfer:
		return tx.timeOutTransfer(d)
	case policy.ExpireAuth:
		d.SetAuth("", tx.now)
		d = tx.saveDomain(d, model.Changed)
		tx.announceDomain(d, model.Changed, "The auth code of %s has expired, %d days after it was set.", d.Name, tx.policy.AuthDays)
	case policy.RenewEarly:
		tx.renewEarly(d)
	case policy.StartGrace:
		d.Phase = model.InGrace
		d = tx.saveDomain(d, model.Expired)
		tx.announceDomain(d, model.Expired, "%s has expired. Its grace period lasts until %s.", d.Name, calendar.Format(calendar.AddDays(d.Expires, tx.policy.GraceDays)))
	case policy.RenewLate:
		// .UA §7.3.8: the registrar is billed whatever its funds and the domain's statuses.
		entry, err := tx.bill(d.Sponsor, model.EntryAutoRenew, d.Name, 1)
		if err != nil {
			return err
		}
		tx.book(entry)
		tx.renew(d, 1)
	case policy.DeleteExpired:
		tx.startRedemption(d, "was not renewed, and has been deleted")
	case policy.EndRedemption:
		d.Phase = model.AwaitsPurge
		d = tx.saveDomain(d, model.RedemptionEnded)
		tx.announceDomain(d, model.RedemptionEnded, "%s can no longer be restored. It will be purged on %s.", d.Name, calendar.Format(d.Deletion.Purge))
	case policy.Purge:
		tx.relink(d, model.Domain{})
		tx.remove(store.DomainKey(d.Name))
		tx.remember(model.KindDomain, string(d.Name), d.ROID, model.Purged, nil)
		tx.announceDomain(d, model.Purged, "%s has been purged, and anyone can register it.", d.Name)
	}
	return nil
}

// renewEarly renews if the registrar can pay. If not, it tells the registrar,
// the first time, and tries again a day later (DP.UA §6.1.1).
func (tx *txn) renewEarly(d model.Domain) {
	err := tx.charge(d.Sponsor, model.EntryAutoRenew, d.Name, 1)
	if err == nil {
		tx.renew(d, 1)
		return
	}
	if d.RenewRetry.IsZero() {
		tx.remember(model.KindDomain, string(d.Name), d.ROID, model.RenewalFailed, nil)
		tx.announceDomain(d, model.RenewalFailed, "%s could not be renewed: %v. The registry tries again every day until the domain is deleted.", d.Name, err)
	}
	// The days that a late run has missed would all fail in the same way.
	for d.RenewRetry = tx.now; !d.RenewRetry.After(tx.booked); {
		d.RenewRetry = calendar.AddDays(d.RenewRetry, 1)
	}
	tx.relink(d, d)
	tx.putDomain(d)
}

// timeOutTransfer ends a transfer that nobody answered (DP.UA §5, .UA §7.3.4).
func (tx *txn) timeOutTransfer(d model.Domain) error {
	losing, err := tx.registrar(d.Sponsor)
	if err != nil {
		return err
	}
	why := fmt.Sprintf("%s did not answer in %d days", losing.ID, tx.policy.TransferDays)
	if tx.policy.ApproveOnTimeout || losing.ContractEnded(tx.now) || losing.ID == tx.policy.Pseudo() {
		if _, err := tx.completeTransfer(d, model.ServerApproved); refusal.KindOf(err) != refusal.CannotPay {
			return err
		}
		why = fmt.Sprintf("%s could not pay for the domain's next year", d.Transfer.Gaining)
	}
	tx.endTransfer(d, model.ServerCancelled, model.TransferCancelled, fmt.Sprintf("The transfer of %s has been cancelled, because %s.", d.Name, why))
	return nil
}
