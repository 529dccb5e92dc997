package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/names"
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
func (r *Registry) InspectDomain(ctx context.Context, by model.Actor, name names.Domain) (Inspection, error) {
	return query(ctx, r, by, []store.Key{store.DomainKey(name)}, func(tx *txn) (Inspection, error) {
		if err := tx.requireOperator(); err != nil {
			return Inspection{}, err
		}
		d, err := tx.liveDomain(name)
		found := Inspection{DomainView{Domain: d, At: tx.now, Hosts: tx.nameServers(d), Full: true}, d.Auth != "", r.policy.NextStep(d)}
		found.Auth = ""
		return found, err
	})
}
