package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
)

// RestorePseudoDomain undoes the deletion of a domain that the pseudo-registrar
// holds in redemption. It bills nobody, so the domain's dates stay as they were.
func (r *Registry) RestorePseudoDomain(ctx context.Context, by Caller, name names.Domain) (model.Domain, error) {
	return r.changeAsOperator(ctx, by, name, func(tx *txn, d model.Domain) (model.Domain, error) {
		if d.Sponsor != r.policy.Pseudo() {
			return d, refusal.New(refusal.NotPermitted, "restore-not-pseudo", "%s belongs to %s, which alone can restore it; the operator restores only a pseudo-registrar's domains", name, d.Sponsor)
		}
		if err := tx.permits(d, model.OpRestore); err != nil {
			return d, err
		}
		if err := tx.leaveRedemption(&d); err != nil {
			return d, err
		}
		d.Phase = d.PhaseAt(tx.now)
		return tx.saveDomain(d, model.Restored), nil
	})
}
