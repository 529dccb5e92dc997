package queue

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"dpnic/core/store"
)

// Status is the state of a queue.
type Status struct {
	// Waiting counts the tasks still to be done, due or not.
	Waiting int `json:"waiting"`
	// Failed counts the tasks that were given up, and Failures lists them.
	Failed   int       `json:"failed"`
	Failures []Failure `json:"failures,omitempty"`
	// Retrying counts the waiting tasks that have failed at least once.
	Retrying int `json:"retrying"`
	// Oldest is when the oldest waiting task was queued.
	Oldest time.Time `json:"oldest,omitzero"`
	// LastError is the latest error of a task that still waits or was given up.
	LastError   string    `json:"lastError,omitempty"`
	LastErrorAt time.Time `json:"lastErrorAt,omitzero"`
}

// Failure is a task that was given up.
type Failure struct {
	Sort      string `json:"sort"`
	Attempts  int    `json:"attempts"`
	LastError string `json:"lastError"`
}

// Age returns how long the oldest task has waited, or 0 for an empty queue.
func (s Status) Age(now time.Time) time.Duration {
	if s.Oldest.IsZero() {
		return 0
	}
	return max(0, now.Sub(s.Oldest))
}

// Inspect reports on a queue. It reads every task.
func Inspect(ctx context.Context, s store.Store, q store.Queue) (Status, error) {
	var status Status
	for it, err := range s.Query(ctx, store.Queues, store.Range{Part: store.TasksPart(q)}) {
		if err != nil {
			return Status{}, fmt.Errorf("inspect %s: %w", q, err)
		}
		t, _ := store.Decode[task](it) // One that cannot be read waits all the same.
		if status.Waiting++; t.Attempts > 0 {
			status.Retrying++
		}
		// A demo's stamps run ahead of the worker's clock, which dates the failures.
		status.Oldest = earlier(status.Oldest, earlier(queuedAt(it.Key), t.FailingSince))
		status.noteError(t)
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
		status.noteError(t)
	}
	status.Failed = len(status.Failures)
	return status, nil
}

func (s *Status) noteError(t task) {
	if at := cmp.Or(t.FailedAt, t.FailingSince); t.LastError != "" && !at.Before(s.LastErrorAt) {
		s.LastError, s.LastErrorAt = t.LastError, at
	}
}

// earlier returns the earlier of two times, of which a zero one is unknown.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
