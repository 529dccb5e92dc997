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

// WarnOfContract tells a registrar, once, if its contract is near its end.
func (r *Registry) WarnOfContract(ctx context.Context, id names.Registrar) (Progress, error) {
	return change(ctx, r, system, []store.Key{store.RegistrarKey(id)}, func(tx *txn) (Progress, error) {
		reg, err := tx.registrar(id)
		if at := policy.ContractWarning(reg); at.IsZero() || at.After(tx.now) {
			return Progress{}, err
		}
		reg.WarnedOf = reg.ContractUntil
		tx.putRegistrar(reg)
		tx.announce(id, notice.OfRegistrar(id, model.ContractEnding,
			phrase.New("contract-ending", "The last day of your contract is %s. After it you can only read, and approve transfers.", reg.ContractUntil)))
		return Progress{Taken: policy.WarnOfContract}, nil
	})
}
