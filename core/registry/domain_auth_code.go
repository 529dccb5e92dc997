package registry

import (
	"context"
	"crypto/rand"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/model/refusal"
)

// IssueAuthCode gives a new auth code to a domain whose registrar no longer
// can (DP.UA §5). It lifts clientTransferProhibited, which nobody else could.
func (r *Registry) IssueAuthCode(ctx context.Context, by Caller, name names.Domain) (model.AuthCode, error) {
	d, err := r.changeAsOperator(ctx, by, name, func(tx *txn, d model.Domain) (model.Domain, error) {
		sponsor, err := tx.registrar(d.Sponsor)
		if err != nil {
			return d, err
		}
		if !sponsor.ContractEnded(tx.now) && sponsor.ID != r.policy.Pseudo() {
			return d, refusal.New(refusal.NotPermitted, "code-from-registrar", "the contract of %s is in force, so the registrant must get the code of %s from it", sponsor.ID, name)
		}
		d.Statuses = d.Statuses.Without(model.ClientTransferProhibited)
		if err := tx.permits(d, model.OpTransfer); err != nil {
			return d, err
		}
		d.SetAuth(model.AuthCode(rand.Text()[:16]), tx.now)
		d = tx.saveDomain(d, model.Changed)
		tx.announceDomain(d, model.Changed, phrase.New("auth-code-issued", "The registry's operator has issued a new auth code for %s.", name))
		return d, nil
	})
	return d.Auth, err
}
