package registry

import (
	"context"
	"fmt"
	"iter"
	"time"

	"dpnic/core/format/rpsl"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
)

// Prices returns a zone's prices.
func (r *Registry) Prices(ctx context.Context, by Caller, zone names.Zone) (model.Prices, error) {
	return look(ctx, r, by, []store.Key{store.PricesKey(zone)}, func(tx *txn) (model.Prices, error) {
		if err := r.policy.CheckZone(zone); err != nil {
			return model.Prices{}, err
		}
		return tx.prices(zone)
	})
}

// SetPrices sets a zone's prices, from now on.
func (r *Registry) SetPrices(ctx context.Context, by Caller, zone names.Zone, prices model.Prices) error {
	key := store.PricesKey(zone)
	return act(ctx, r, by, []store.Key{key}, func(tx *txn) error {
		if err := tx.operator(); err != nil {
			return err
		}
		if err := r.policy.CheckZone(zone); err != nil {
			return err
		}
		if min(prices.Create, prices.Renew, prices.Restore) < 0 {
			return refusal.New(refusal.OutOfRange, "a price cannot be below 0.00")
		}
		var was record.Record
		if before, err := tx.prices(zone); err == nil {
			was = record.Prices(before)
		}
		tx.guard(key).Body = encode(tx, prices)
		tx.remember(model.KindZone, string(zone), "", model.Changed, record.Diff(was, record.Prices(prices)))
		return nil
	})
}

// Stop is an entry of the stop list.
type Stop struct {
	Name  names.Domain `json:"name"`
	Since time.Time    `json:"since"`
	Why   string       `json:"why,omitempty"`
}

// SetStopped puts a name on its zone's stop list or takes it off, and reports
// whether that changed anything. A domain that is registered stays.
func (r *Registry) SetStopped(ctx context.Context, by Caller, name names.Domain, stopped bool) (bool, error) {
	key := store.StopKey(name)
	return change(ctx, r, by, []store.Key{key}, func(tx *txn) (bool, error) {
		if err := tx.operator(); err != nil {
			return false, err
		}
		if err := r.policy.CheckInZone(name); err != nil || tx.stored(key).Exists() == stopped {
			return false, err
		}
		sign := "+"
		if stopped {
			tx.guard(key).Body = encode(tx, Stop{name, tx.now, by.Why})
		} else {
			sign = "-"
			tx.remove(key)
		}
		tx.remember(model.KindZone, string(name.Zone()), "", model.Changed, []string{fmt.Sprintf("%s stop: %s", sign, name)})
		return true, nil
	})
}

// StopList yields a zone's stop list by name.
func (r *Registry) StopList(ctx context.Context, zone names.Zone) iter.Seq2[Stop, error] {
	return store.Values[Stop](ctx, r.store, store.Records, store.Range{Part: store.StopPart(zone)})
}
