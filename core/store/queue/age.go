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
// given sort key, or 0 for an empty queue. It sees the first 100 lanes of each
// kind, and the next 100 of the tasks that are set aside.
func Age(ctx context.Context, s store.Store, q store.Queue, now time.Time) (time.Duration, error) {
	var oldest time.Time
	part := store.TasksPart(q)
	for _, r := range []store.Range{{Part: part, To: urgentMark, PageSize: 1}, {Part: part, From: asideMark, PageSize: maxMeasured}} {
		n := 0
		for it, err := range s.Query(ctx, store.Queues, r) {
			if err != nil {
				return 0, fmt.Errorf("measure %s: %w", q, err)
			}
			oldest = earlier(oldest, queuedAt(it.Key))
			if n++; n == r.PageSize {
				break
			}
		}
	}
	for _, mark := range []string{urgentMark, bulkMark} {
		lanes := rotation{store: s, queue: q, mark: mark, from: mark}
		for lanes.from != "" && len(lanes.heads) < maxMeasured {
			if err := lanes.readPage(ctx, func(lane) bool { return false }); err != nil {
				return 0, fmt.Errorf("measure %s: %w", q, err)
			}
		}
		for _, it := range lanes.heads {
			oldest = earlier(oldest, queuedAt(it.Key))
		}
	}
	return Status{Oldest: oldest}.Age(now), nil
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
