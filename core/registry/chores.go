package registry

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"dpnic/core/model/calendar"
	"dpnic/core/store"
	"dpnic/core/store/queue"
	"dpnic/core/store/receipt"
)

// Chore is what a commit left to be finished, because it would not fit.
type Chore struct {
	ID        string        `json:"id"`
	Writes    []store.Write `json:"writes,omitempty"`
	Unlinking *unlinking    `json:"unlinking,omitempty"`
}

// leave adds a chore to the commit.
func (tx *txn) leave(c Chore) {
	c.ID = tx.nextStamp().Unique()
	w, err := queue.Put(store.Chores, c.ID, c)
	tx.fail(err)
	tx.writes = append(tx.writes, &w)
}

// Chores returns the worker that finishes chores. wall is real time.
func (r *Registry) Chores(wall calendar.Clock, log *slog.Logger) *queue.Worker[Chore] {
	return &queue.Worker[Chore]{Store: r.store, Clock: wall, Log: log, Queue: store.Chores, Handle: r.doChore}
}

// doChore can be cut off anywhere, and run again.
func (r *Registry) doChore(ctx context.Context, c Chore) error {
	for id, batch := range c.Batches() {
		if err := receipt.Commit(ctx, r.store, receipt.Receipt{ID: id}, batch...); err != nil && !errors.Is(err, receipt.ErrDone) {
			return err
		}
	}
	if c.Unlinking == nil {
		return nil
	}
	err := r.unlink(ctx, *c.Unlinking)
	if errors.Is(err, ErrMaintenance) {
		return fmt.Errorf("%w: %w", queue.ErrPaused, err)
	}
	return err
}
