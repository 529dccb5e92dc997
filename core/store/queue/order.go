package queue

import (
	"context"
	"maps"
	"slices"
	"time"

	"dpnic/core/store"
)

// Subject is something that an ordered queue's task concerns, such as its author or its object.
type Subject string

// holdup is the start of an ordered queue, as far as its tasks are failing or held back.
type holdup struct {
	// failing are the tasks that are backing off, and subjects all that they and the held tasks concern.
	failing  []store.Item
	subjects map[Subject]bool
	// last is the sort key of its last task.
	last string
	// found is when the queue was read from its start, and due when the first back-off ends.
	found, due time.Time
}

const (
	// A holdup of longHoldup tasks is remembered for holdupLife, so that the
	// tasks which pass it do not each read it again.
	longHoldup = 50
	holdupLife = 30 * time.Second
	// settleTime is the age from which a task is remembered. A younger one can
	// still be joined by a task that sorts before it.
	settleTime = 10 * time.Second
)

// nextInOrder returns the first task of an ordered queue that is due and not held back.
// Tasks stay where they are meanwhile, so the queue keeps its order for every reader.
func (w *Worker[T]) nextInOrder(ctx context.Context) (batch []store.Item, wait time.Duration, _ error) {
	now := w.Clock.Now()
	h, err := w.recallHoldup(ctx, now)
	if err != nil {
		return nil, 0, err
	}
	// The holdup is remembered as far as its tasks have settled.
	held := 0
	remember := func() {
		if held >= longHoldup {
			w.holdup.Store(h.clone())
		}
		held = 0
	}
	defer remember()
	// Mostly the first task is the one, and a task that sorts earlier may arrive while it is handled.
	for _, size := range []int{1, batchSize} {
		grew := false
		for it, err := range w.Store.Query(ctx, store.Queues, store.Range{Part: store.TasksPart(w.Queue), From: h.from(), PageSize: size}) {
			if err != nil {
				return nil, 0, err
			}
			delay := delayOf(it, now)
			t, payload, unreadable := decode[T](it)
			var subjects []Subject
			if unreadable == nil && w.Subjects != nil {
				subjects = w.Subjects(payload)
			}
			if now.Sub(queuedAt(it.Key)) < settleTime {
				remember()
			} else {
				held++
			}
			switch {
			case delay > 0 && t.Attempts > 0 && subjects != nil:
				h.failing, h.due = append(h.failing, it), earlier(h.due, now.Add(delay))
			case slices.ContainsFunc(subjects, func(s Subject) bool { return h.subjects[s] }):
			case delay > 0:
				return nil, earlier(h.due, now.Add(delay)).Sub(now), nil
			default:
				return []store.Item{it}, 0, nil
			}
			h.add(it, subjects)
			if grew = true; size == 1 {
				break
			}
		}
		if !grew {
			break
		}
	}
	if h.due.IsZero() {
		return nil, 0, nil
	}
	return nil, h.due.Sub(now), nil
}

// recallHoldup returns the remembered holdup if it still stands, and else an empty one.
func (w *Worker[T]) recallHoldup(ctx context.Context, now time.Time) (*holdup, error) {
	none, h := &holdup{subjects: map[Subject]bool{}, found: now}, w.holdup.Load()
	if h == nil {
		return none, nil
	}
	if now.Before(h.found) || now.Sub(h.found) >= holdupLife || !now.Before(h.due) {
		w.holdup.Store(nil)
		return none, nil
	}
	var keys []store.Key
	for _, it := range h.failing {
		keys = append(keys, it.Key)
	}
	current, err := w.Store.Get(ctx, keys...)
	if err != nil || !slices.EqualFunc(current, h.failing, func(a, b store.Item) bool { return a.Version == b.Version }) {
		w.holdup.Store(nil)
		return none, err
	}
	return h.clone(), nil
}

func (h *holdup) add(it store.Item, subjects []Subject) {
	h.last = it.Key.Sort
	for _, s := range subjects {
		h.subjects[s] = true
	}
}

// from returns the least printable sort key after the holdup.
func (h *holdup) from() string {
	if h.last == "" {
		return ""
	}
	return h.last + " "
}

func (h *holdup) clone() *holdup {
	c := *h
	c.failing, c.subjects = slices.Clone(h.failing), maps.Clone(h.subjects)
	return &c
}
