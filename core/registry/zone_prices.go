package registry

import (
	"context"

	"dpnic/core/format/rpsl"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
)

// Prices returns a zone's prices.
func (r *Registry) Prices(ctx context.Context, by model.Actor, zone names.Zone) (model.Prices, error) {
	return query(ctx, r, by, []store.Key{store.PricesKey(zone)}, func(tx *txn) (model.Prices, error) {
		if err := r.policy.CheckZone(zone); err != nil {
			return model.Prices{}, err
		}
		return tx.prices(zone)
	})
}

// SetPrices sets a zone's prices, from now on.
func (r *Registry) SetPrices(ctx context.Context, by Caller, zone names.Zone, prices model.Prices) error {
	key := store.PricesKey(zone)
	return exec(ctx, r, by, []store.Key{key}, func(tx *txn) error {
		if err := tx.requireOperator(); err != nil {
			return err
		}
		if err := r.policy.CheckZone(zone); err != nil {
			return err
		}
		if min(prices.Create, prices.Renew, prices.Restore) < 0 {
			return refusal.New(refusal.OutOfRange, "a price cannot be below 0.00")
		}
		var was rpsl.Record
		if before, err := tx.prices(zone); err == nil {
			was = rpsl.Prices(before)
		}
		tx.guard(key).Body = encode(tx, prices)
		tx.addHistory(model.KindZone, string(zone), "", model.Changed, rpsl.Diff(was, rpsl.Prices(prices)))
		return nil
	})
}
