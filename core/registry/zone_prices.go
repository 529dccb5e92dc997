package registry

import (
	"cmp"
	"context"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/fields"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// Prices returns a zone's prices.
func (r *Registry) Prices(ctx context.Context, by model.Actor, zone names.Zone) (billing.Prices, error) {
	return query(ctx, r, by, []store.Key{store.PricesKey(zone)}, func(tx *txn) (billing.Prices, error) {
		if err := r.policy.CheckZone(zone); err != nil {
			return billing.Prices{}, err
		}
		return tx.prices(zone)
	})
}

// SetPrices changes some of a zone's prices, from now on, and returns them all.
func (r *Registry) SetPrices(ctx context.Context, by Caller, zone names.Zone, changes billing.Prices) (billing.Prices, error) {
	key := store.PricesKey(zone)
	return change(ctx, r, by, []store.Key{key}, func(tx *txn) (billing.Prices, error) {
		before, _ := tx.prices(zone) // A new zone has none.
		prices := before.With(changes)
		if err := cmp.Or(tx.requireOperator(), r.policy.CheckZone(zone), prices.Check()); err != nil {
			return nil, err
		}
		tx.guard(key).Body = encode(tx, prices)
		tx.addHistory(model.KindZone, string(zone), "", model.Changed, fields.Diff(fields.OfPrices(before), fields.OfPrices(prices)).Lines())
		return prices, nil
	})
}
