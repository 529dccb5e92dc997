package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
)

// DeletePseudoDomain deletes a domain of the pseudo-registrar that nobody came for (.UA §7.3.2).
func (r *Registry) DeletePseudoDomain(ctx context.Context, by Caller, name names.Domain) (model.Domain, error) {
	return r.changeAsOperator(ctx, by, name, func(tx *txn, d model.Domain) (model.Domain, error) {
		if d.Sponsor != r.policy.Pseudo() {
			return d, refusal.New(refusal.NotPermitted, "delete-not-pseudo", "%s belongs to %s, which alone can delete it; the operator deletes only a pseudo-registrar's domains", name, d.Sponsor)
		}
		// Its old registrar is not there to lift its lock, or to delete its hosts.
		unlocked := d
		unlocked.Statuses = d.Statuses.Without(model.ClientDeleteProhibited)
		if err := tx.permits(unlocked, model.OpDelete); err != nil {
			return d, err
		}
		return tx.startRedemption(d, deletedOnRequest), nil
	})
}
