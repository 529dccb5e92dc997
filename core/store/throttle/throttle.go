// Package throttle limits how often something may happen. A Limit holds across
// processes; each of its events is a write, so it suits rare ones, such as
// wrong passwords. Frequent events are limited in each process's memory.
package throttle

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"dpnic/core/store"
)

// Limit allows each subject Max events of a kind in any span of Window.
type Limit struct {
	Kind   string
	Max    int
	Window time.Duration
}

// Exceeded reports whether the subject has used up its limit. It only reads.
func (l Limit) Exceeded(ctx context.Context, s store.Store, subject string, now time.Time) (bool, error) {
	_, events, err := l.recent(ctx, s, subject, now)
	if err != nil {
		return false, fmt.Errorf("throttle %s: %w", l.Kind, err)
	}
	return len(events) >= l.Max, nil
}

// Take records one event, unless the subject has used up its limit. A refusal
// writes nothing, so a flood of them is cheap and does not prolong the block.
func (l Limit) Take(ctx context.Context, s store.Store, subject string, now time.Time) (ok bool, err error) {
	err = store.Retry(ctx, func() error {
		it, events, err := l.recent(ctx, s, subject, now)
		if ok = err == nil && len(events) < l.Max; !ok {
			return err
		}
		return l.write(ctx, s, it, append(events, store.StampAt(now)))
	})
	if err != nil {
		return false, fmt.Errorf("throttle %s: %w", l.Kind, err)
	}
	return ok, nil
}

// Refund takes back the event that Take recorded at an instant. To limit wrong
// guesses, Take before judging one and Refund a right one: guesses that are
// sent all at once then get no further than guesses in a row.
func (l Limit) Refund(ctx context.Context, s store.Store, subject string, taken time.Time) error {
	return store.Retry(ctx, func() error {
		it, events, err := l.recent(ctx, s, subject, taken)
		i := slices.Index(events, store.StampAt(taken))
		if err != nil || i < 0 {
			return err
		}
		return l.write(ctx, s, it, slices.Delete(events, i, i+1))
	})
}

// write replaces the events of an item, unless it has changed since it was read.
func (l Limit) write(ctx context.Context, s store.Store, it store.Item, events []store.Stamp) error {
	if len(events) == 0 {
		return s.Commit(ctx, store.Write{Key: it.Key, If: store.Unchanged(it), Delete: true})
	}
	body, err := store.Encode(events)
	if err != nil {
		return err
	}
	// Another process's clock may be ahead, so the newest event need not be the last.
	newest := time.UnixMicro(int64(slices.Max(events)))
	body.Expires = newest.Add(l.Window + time.Second).Truncate(time.Second).UTC()
	return s.Commit(ctx, store.Write{Key: it.Key, If: store.Unchanged(it), Body: body})
}

// recent returns the subject's item and those of its events that still count.
func (l Limit) recent(ctx context.Context, s store.Store, subject string, now time.Time) (store.Item, []store.Stamp, error) {
	it, err := store.GetOne(ctx, s, l.key(subject))
	if err != nil {
		return it, nil, err
	}
	events, err := store.Decode[[]store.Stamp](it)
	start := store.StampAt(now.Add(-l.Window))
	return it, slices.DeleteFunc(events, func(e store.Stamp) bool { return e <= start }), err
}

const maxSubjectBytes = 512

// key digests a subject that is unfit for a key: strangers choose subjects.
func (l Limit) key(subject string) store.Key {
	if len(subject) > maxSubjectBytes || !utf8.ValidString(subject) {
		subject = fmt.Sprintf("%x", sha256.Sum256([]byte(subject)))
	}
	return store.ThrottleKey(l.Kind, subject)
}
