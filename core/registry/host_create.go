package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
)

// CreateHost makes a host. One under a registered domain needs addresses, and
// any other takes none (.UA §7.4.1).
func (r *Registry) CreateHost(ctx context.Context, by Caller, ns model.NameServer) (model.Host, error) {
	return change(ctx, r, by, r.keysForHost(ns.Name), func(tx *txn) (model.Host, error) {
		if _, err := tx.caller(toChange); err != nil {
			return model.Host{}, err
		}
		if err := tx.hostAvailable(ns.Name); err != nil {
			return model.Host{}, err
		}
		addresses := sortedAddresses(ns.Addresses)
		if r.policy.ParentOf(ns.Name) != "" {
			if err := policy.CheckAddresses(ns.Name, addresses); err != nil {
				return model.Host{}, err
			}
		}
		return tx.createHost(nil, ns.Name, addresses)
	})
}

func (tx *txn) hostAvailable(name names.Host) error {
	if _, exists := tx.host(name); exists {
		return refusal.New(refusal.Exists, "host-exists", "the host %s exists already; any domain can use it as it is", name)
	}
	return nil
}
