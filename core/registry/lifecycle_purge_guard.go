package registry

import (
	"context"
	"fmt"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/store"
)

// PurgeGuard stands between the life cycle and a purge of suspicious size.
type PurgeGuard struct {
	// Stopped, unless zero, is since when purging has waited for the operator.
	Stopped time.Time `json:"stopped,omitzero"`
	// Confirmed lets through every purge that was due by then.
	Confirmed time.Time `json:"confirmed,omitzero"`
}

// PurgeGuard returns the guard's state. Like every step, it fails during maintenance.
func (r *Registry) PurgeGuard(ctx context.Context) (PurgeGuard, error) {
	return query(ctx, r, model.System, []store.Key{store.PurgeGuardKey}, func(tx *txn) (PurgeGuard, error) {
		return tx.purgeGuard(), nil
	})
}

func (tx *txn) purgeGuard() PurgeGuard {
	guard, _ := decode[PurgeGuard](tx, tx.stored(store.PurgeGuardKey))
	return guard
}

// StopPurging makes purges wait for the operator, unless the guard has changed since it was seen.
func (r *Registry) StopPurging(ctx context.Context, seen PurgeGuard, due int) error {
	return exec(ctx, r, system, []store.Key{store.PurgeGuardKey}, func(tx *txn) error {
		if guard := tx.purgeGuard(); guard.Stopped.IsZero() && guard.Confirmed.Equal(seen.Confirmed) {
			guard.Stopped = tx.now
			tx.guard(store.PurgeGuardKey).Body = encode(tx, guard)
			tx.note(fmt.Sprintf("+ purge: stopped, with %d domains due", due))
		}
		return nil
	})
}

// ConfirmPurge lets the life cycle purge every domain that is due by now, in however many runs.
func (r *Registry) ConfirmPurge(ctx context.Context, by Caller) error {
	return exec(ctx, r, by, []store.Key{store.PurgeGuardKey}, func(tx *txn) error {
		tx.guard(store.PurgeGuardKey).Body = encode(tx, PurgeGuard{Confirmed: tx.now})
		tx.note("+ purge: confirmed for all due by " + calendar.Format(tx.now))
		return tx.requireOperator()
	})
}
