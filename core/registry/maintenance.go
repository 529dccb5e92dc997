package registry

import (
	"context"
	"fmt"
	"time"

	"dpnic/core/model"
	"dpnic/core/store"
)

// Maintenance says whether the registry is closed, since when and why.
type Maintenance struct {
	On       bool      `json:"on"`
	Since    time.Time `json:"since,omitzero"`
	Operator string    `json:"operator,omitempty"`
	Why      string    `json:"why,omitempty"`
}

// Closure is a period of maintenance that has ended.
type Closure struct {
	From  time.Time `json:"from"`
	Until time.Time `json:"until"`
}

// Key is where the closure is stored.
func (c Closure) Key() store.Key {
	return store.Key{Table: store.Records, Part: store.ClosuresPart, Sort: store.StampAt(c.Until).String()}
}

// covers reports whether a deadline passed while the registry was closed.
func (c Closure) covers(deadline time.Time) bool {
	return deadline.After(c.From) && !deadline.After(c.Until)
}

// Maintenance returns the present state.
func (r *Registry) Maintenance(ctx context.Context, by model.Actor) (Maintenance, error) {
	if err := by.CheckReadsAll(); err != nil {
		return Maintenance{}, err
	}
	it, err := store.GetOne(ctx, r.store, store.MaintenanceKey)
	if err != nil {
		return Maintenance{}, err
	}
	return store.Decode[Maintenance](it)
}

// SetMaintenance closes the registry to all but the operator, or opens it.
func (r *Registry) SetMaintenance(ctx context.Context, by Caller, on bool) error {
	return exec(ctx, r, by, nil, func(tx *txn) error {
		if err := tx.requireOperator(); err != nil || tx.stored(store.MaintenanceKey).Exists() == on {
			return err
		}
		if on {
			tx.guard(store.MaintenanceKey).Body = encode(tx, Maintenance{true, tx.now, by.Name, by.Why})
		} else {
			if tx.stored(store.ImportingKey).Exists() {
				return ErrImporting
			}
			tx.guard(store.ImportingKey)
			tx.remove(store.MaintenanceKey)
			if m, _ := decode[Maintenance](tx, tx.stored(store.MaintenanceKey)); m.Since.Before(tx.now) {
				closure := Closure{m.Since, tx.now}
				tx.write(closure.Key()).Body = encode(tx, closure)
			}
		}
		tx.note(fmt.Sprintf("+ maintenance: %t", on))
		return nil
	})
}
