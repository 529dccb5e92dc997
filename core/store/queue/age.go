package queue

import (
	"context"
	"fmt"
	"time"

	"dpnic/core/store"
)

// maxMeasured bounds the rows that a measurement reads from one place. It is
// taken every minute, also when an outage has filled the queue.
const maxMeasured = 100

// Age returns how long the oldest task has waited, by the stamp that begins its
// sort key, or 0 for an empty queue. Of the tasks that are set aside it sees
// the next 100.
func Age(ctx context.Context, s store.Store, q store.Queue, now time.Time) (age time.Duration, _ error) {
	part := store.TasksPart(q)
	for _, r := range []store.Range{{Part: part, To: asideMark, PageSize: 1}, {Part: part, From: asideMark, PageSize: maxMeasured}} {
		n := 0
		for it, err := range s.Query(ctx, store.Queues, r) {
			if err != nil {
				return 0, fmt.Errorf("measure %s: %w", q, err)
			}
			if at := queuedAt(it.Key); !at.IsZero() {
				age = max(age, now.Sub(at))
			}
			if n++; n == r.PageSize {
				break
			}
		}
	}
	return age, nil
}

// CountFailures counts the tasks that were given up, as far as 100 in each queue.
func CountFailures(ctx context.Context, s store.Store, queues ...store.Queue) (total int, _ error) {
	for _, q := range queues {
		n := 0
		for _, err := range s.Query(ctx, store.Queues, store.Range{Part: store.FailuresPart(q), PageSize: maxMeasured}) {
			if err != nil {
				return 0, fmt.Errorf("count the failures of %s: %w", q, err)
			}
			if n++; n == maxMeasured {
				break
			}
		}
		total += n
	}
	return total, nil
}
