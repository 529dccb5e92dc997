package registry

import (
	"context"
	"fmt"

	"dpnic/core/format/notice"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/store"
)

// RemoveIdleHost deletes an external host if no domain has used it for long
// enough (.UA §7.4.1).
func (r *Registry) RemoveIdleHost(ctx context.Context, name names.Host) (Progress, error) {
	return change(ctx, r, itself, []store.Key{store.HostKey(name)}, func(tx *txn) (Progress, error) {
		h, _ := tx.host(name)
		at := r.policy.HostRemoval(h)
		if at.IsZero() || at.After(tx.now) || h.Links > 0 {
			return Progress{}, nil
		}
		tx.now = at
		tx.deleteHost(h).If.AtMost = new(int64(0))
		tx.announce(h.Sponsor, notice.Notice{
			Kind: model.KindHost, Name: string(name), ROID: h.ROID, Action: model.Deleted, Host: &h,
			Text: fmt.Sprintf("The host %s has been deleted, because no domain used it for %d days.", name, r.policy.IdleHostDays),
		})
		return Progress{Taken: policy.RemoveHost}, nil
	})
}

// WarnOfContract tells a registrar, once, if its contract is near its end.
func (r *Registry) WarnOfContract(ctx context.Context, id names.Registrar) (Progress, error) {
	return change(ctx, r, itself, []store.Key{store.RegistrarKey(id)}, func(tx *txn) (Progress, error) {
		reg, err := tx.registrar(id)
		if at := policy.ContractWarning(reg); at.IsZero() || at.After(tx.now) {
			return Progress{}, err
		}
		reg.WarnedOf = reg.ContractUntil
		tx.putRegistrar(reg)
		tx.announce(id, notice.OfRegistrar(id, model.ContractEnding,
			fmt.Sprintf("The last day of your contract is %s. After it you can only read, and approve transfers.", reg.ContractUntil)))
		return Progress{Taken: policy.WarnOfContract}, nil
	})
}
