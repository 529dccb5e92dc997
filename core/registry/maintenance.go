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
		}
		tx.note(fmt.Sprintf("+ maintenance: %t", on))
		return nil
	})
}
