package registry

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"slices"

	"dpnic/core/model/calendar"
	"dpnic/core/store"
	"dpnic/core/store/queue"
	"dpnic/core/store/receipt"
)

// FollowUp is what a commit left to be finished, because it would not fit.
type FollowUp struct {
	ID        string        `json:"id"`
	Writes    []store.Write `json:"writes,omitempty"`
	Unlinking *unlinking    `json:"unlinking,omitempty"`
	// Digests has the notices that wait for a digest sent.
	Digests bool `json:"digests,omitempty"`
}

// addFollowUp adds a follow-up to the commit.
func (tx *txn) addFollowUp(c FollowUp) {
	c.ID = tx.nextStamp().Unique()
	w, err := queue.PutInLane(store.FollowUps, c.route(), c.ID, c)
	tx.fail(err)
	tx.writes = append(tx.writes, &w)
}

// route keeps unlinking, which can take minutes, from delaying the writes that
// other commits left, their letters among them. A digest waits behind it, since
// it lists what was unlinked.
func (c FollowUp) route() queue.Route { return queue.Route{Urgent: c.Unlinking == nil && !c.Digests} }

// FollowUps returns the worker that finishes follow-ups. wall is real time.
func (r *Registry) FollowUps(wall calendar.Clock, log *slog.Logger) *queue.Worker[FollowUp] {
	return &queue.Worker[FollowUp]{Store: r.store, Clock: wall, Log: log, Queue: store.FollowUps, Route: FollowUp.route, Handle: r.finishFollowUp}
}

// finishFollowUp can be cut off anywhere, and run again.
func (r *Registry) finishFollowUp(ctx context.Context, c FollowUp) error {
	ctx = store.Background(ctx)
	for id, batch := range c.Batches() {
		if err := receipt.Commit(ctx, r.store, receipt.Receipt{ID: id}, batch...); err != nil && !errors.Is(err, receipt.ErrDone) {
			return err
		}
	}
	var err error
	switch {
	case c.Unlinking != nil:
		err = r.unlink(ctx, *c.Unlinking)
	case c.Digests:
		err = r.sendDigests(ctx)
	}
	if errors.Is(err, ErrMaintenance) {
		return fmt.Errorf("%w: %w", queue.ErrPaused, err)
	}
	return err
}

// Batches yields a follow-up's writes a commit at a time, each with the receipt
// that exists once it has landed.
func (c FollowUp) Batches() iter.Seq2[receipt.ID, []store.Write] {
	return func(yield func(receipt.ID, []store.Write) bool) {
		for i, batch := range slices.Collect(slices.Chunk(c.Writes, receipt.MaxWrites)) {
			if !yield(receipt.ID(fmt.Sprintf("chore#%s#%d", c.ID, i)), batch) {
				return
			}
		}
	}
}
