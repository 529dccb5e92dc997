package queue

import (
	"context"
	"fmt"
	"time"

	"dpnic/core/store"
)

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

// Wake ends the back-off of a queue's failing tasks, and returns how many it woke.
// They keep their count of attempts and their last error.
func Wake(ctx context.Context, s store.Store, q store.Queue) (int, error) {
	n := 0
	for it, err := range s.Query(ctx, store.Queues, store.Range{Part: store.TasksPart(q)}) {
		if err == nil && isBackingOff(it) {
			err = store.Retry(ctx, func() error {
				current, err := store.GetOne(ctx, s, it.Key)
				if err != nil || !isBackingOff(current) {
					return err // A worker has taken it since.
				}
				writes, err := makeDue(current, taskKey(q, givenSort(it.Key)))
				if err != nil {
					return err
				}
				return s.Commit(ctx, writes...)
			})
			n++
		}
		if err != nil {
			return n, fmt.Errorf("wake the tasks of %s: %w", q, err)
		}
	}
	return n, nil
}

func isBackingOff(it store.Item) bool {
	t, err := store.Decode[task](it)
	return err == nil && t.Attempts > 0 && !t.NotBefore.IsZero()
}

// makeDue returns the writes that end a task's delay and move it to a key.
func makeDue(it store.Item, to store.Key) ([]store.Write, error) {
	t, err := store.Decode[task](it)
	if err != nil {
		return nil, err
	}
	t.NotBefore = time.Time{}
	put, err := t.write(to)
	if to == it.Key {
		put.If = store.Unchanged(it)
		return []store.Write{put}, err
	}
	return []store.Write{{Key: it.Key, If: store.Unchanged(it), Delete: true}, put}, err
}
