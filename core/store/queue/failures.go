package queue

import (
	"context"
	"fmt"

	"dpnic/core/store"
)

// Status is the state of a queue.
type Status struct {
	// Waiting counts the tasks still to be done, due or not.
	Waiting int `json:"waiting"`
	// Failed counts the tasks that were given up, and Failures lists them.
	Failed   int       `json:"failed"`
	Failures []Failure `json:"failures,omitempty"`
}

// Failure is a task that was given up.
type Failure struct {
	Sort      string `json:"sort"`
	Attempts  int    `json:"attempts"`
	LastError string `json:"lastError"`
}

// Inspect reports on a queue.
func Inspect(ctx context.Context, s store.Store, q store.Queue) (Status, error) {
	var status Status
	for _, err := range s.Query(ctx, store.Queues, store.Range{Part: store.TasksPart(q)}) {
		if err != nil {
			return Status{}, fmt.Errorf("inspect %s: %w", q, err)
		}
		status.Waiting++
	}
	for it, err := range s.Query(ctx, store.Queues, store.Range{Part: store.FailuresPart(q)}) {
		var t task
		if err == nil {
			t, err = store.Decode[task](it)
		}
		if err != nil {
			return Status{}, fmt.Errorf("inspect %s: %w", q, err)
		}
		status.Failures = append(status.Failures, Failure{Sort: it.Key.Sort, Attempts: t.Attempts, LastError: t.LastError})
	}
	status.Failed = len(status.Failures)
	return status, nil
}

// Retry puts a queue's failed tasks back as if they were new, and returns how many.
func Retry(ctx context.Context, s store.Store, q store.Queue) (int, error) {
	n := 0
	for it, err := range s.Query(ctx, store.Queues, store.Range{Part: store.FailuresPart(q)}) {
		revived := false
		if err == nil {
			err = store.Retry(ctx, func() (err error) {
				revived, err = revive(ctx, s, q, it.Key.Sort)
				return err
			})
		}
		if err != nil {
			return n, fmt.Errorf("retry the failures of %s: %w", q, err)
		}
		if revived {
			n++
		}
	}
	return n, nil
}

func revive(ctx context.Context, s store.Store, q store.Queue, sort string) (bool, error) {
	items, err := s.Get(ctx, failureKey(q, sort), taskKey(q, sort))
	if err != nil || !items[0].Exists() {
		return false, err
	}
	failed, waiting := items[0], items[1]
	t, err := store.Decode[task](failed)
	if err != nil {
		return false, err
	}
	put, err := task{Payload: t.Payload}.write(waiting.Key)
	if err != nil {
		return false, err
	}
	put.If = store.Unchanged(waiting)
	if waiting.Exists() {
		put.Body = nil // A task that was enqueued again is newer than its failure.
	}
	return true, s.Commit(ctx, put, store.Write{Key: failed.Key, If: store.Unchanged(failed), Delete: true})
}
