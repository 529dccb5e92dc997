package queue

import (
	"context"
	"time"
)

// maxWindDown is how long before its deadline a drain starts no more tasks.
const maxWindDown = 20 * time.Second

// timeBudget is the time that a drain has. Towards the caller's deadline it first
// starts no more tasks, and then interrupts the one at hand, early enough to
// record the outcome and release the lease.
type timeBudget struct {
	closing <-chan struct{} // nil without a deadline
	cutoff  time.Time       // zero without a deadline
}

func newTimeBudget(ctx context.Context) (timeBudget, context.CancelFunc) {
	deadline, ok := ctx.Deadline()
	if !ok {
		return timeBudget{}, func() {}
	}
	// A deadline is in the runtime's time, which a Clock need not tell.
	windDown := min(maxWindDown, time.Until(deadline)/4)
	open, cancel := context.WithDeadline(context.WithoutCancel(ctx), deadline.Add(-windDown))
	return timeBudget{closing: open.Done(), cutoff: deadline.Add(-windDown / 4)}, cancel
}

func (s timeBudget) over() bool {
	select {
	case <-s.closing:
		return true
	default:
		return false
	}
}

// bound returns the context for a handler.
func (s timeBudget) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.cutoff.IsZero() {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, s.cutoff)
}

// cleanupTime bounds a write that must be tried even after cancellation.
const cleanupTime = 5 * time.Second

func cleanupContext(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), cleanupTime)
}
