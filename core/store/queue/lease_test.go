package queue

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"dpnic/core/store"
)

// bubbleClock is the made-up time of a synctest bubble.
type bubbleClock struct{}

func (bubbleClock) Now() time.Time { return time.Now() }

// inBubble runs a test in which timers fire without any real waiting.
func inBubble(t *testing.T, test func(*workerFixture)) {
	synctest.Test(t, func(t *testing.T) {
		r := newFixture(t)
		r.Clock = bubbleClock{}
		test(r)
	})
}

func untilCancelled(ctx context.Context, _ string) error {
	<-ctx.Done()
	return ctx.Err()
}

func TestAnothersLeaseHoldsUntilItRunsOut(t *testing.T) {
	r := newFixture(t)
	r.put("a")
	r.giveLeaseToRival()
	r.drain(shortWait)
	r.clock.Advance(leaseTime)
	r.drain(0, "a")
}

func TestBreakLeasesFreesEveryQueue(t *testing.T) {
	r := newFixture(t)
	for _, r.Queue = range []store.Queue{store.Inbox, store.Outbox, store.FollowUps} {
		r.put("a")
		r.giveLeaseToRival()
		if err := BreakLeases(t.Context(), r.db); err != nil {
			t.Fatal(err)
		}
		r.drain(0, "a")
	}
}

func TestATaskWhoseWakeUpMetTheLeaseIsNotStranded(t *testing.T) {
	r := newFixture(t)
	r.put("a")
	r.spy.beforeCommit = func(w []store.Write) error {
		if w[0].Key == store.LeaseKey(r.Queue) && w[0].Delete && len(r.handled) == 1 {
			r.put("b")
		}
		return nil
	}
	r.drain(0, "a", "b")
}

func TestAWorkerThatWasFrozenChecksItsLease(t *testing.T) {
	r := newFixture(t)
	r.put("a", "b")
	r.handle = func(context.Context, string) error {
		r.clock.Advance(time.Hour)
		r.giveLeaseToRival()
		return nil
	}
	r.drain(shortWait, "a")
	r.expectHolder("rival")
}

func TestTheLeaseLastsThroughOneSlowTask(t *testing.T) {
	inBubble(t, func(r *workerFixture) {
		r.put("a")
		r.handle = func(ctx context.Context, _ string) error {
			time.Sleep(10 * leaseTime)
			if err := newLease(r.db, r.Clock, r.Queue).extend(ctx); !errors.Is(err, errLeaseHeld) {
				r.Errorf("a rival's claim = %v", err)
			}
			return ctx.Err()
		}
		r.drain(0, "a")
	})
}

func TestLosingTheLeaseInterruptsTheTask(t *testing.T) {
	inBubble(t, func(r *workerFixture) {
		r.put("a", "b")
		r.handle = func(ctx context.Context, name string) error {
			r.giveLeaseToRival()
			return untilCancelled(ctx, name)
		}
		r.drain(shortWait, "a")
		r.expectNoAttemptCounted("a")
		r.expectHolder("rival")
	})
}

func TestAWorkerThatCannotRenewStopsBeforeTheLeaseRunsOut(t *testing.T) {
	inBubble(t, func(r *workerFixture) {
		r.put("a")
		r.handle = untilCancelled
		start := r.Clock.Now()
		r.spy.beforeCommit = func([]store.Write) error {
			if r.Clock.Now().After(start) {
				return errDown
			}
			return nil
		}
		r.drain(shortWait, "a")
		if took := r.Clock.Now().Sub(start); took <= renewEvery || took >= leaseTime {
			r.Errorf("stopped after %v", took)
		}
	})
}

func TestNoTaskStartsCloseToTheDeadline(t *testing.T) {
	inBubble(t, func(r *workerFixture) {
		r.put("a", "b", "c", "d", "e", "f")
		r.handle = func(ctx context.Context, _ string) error {
			time.Sleep(12 * time.Second)
			return ctx.Err()
		}
		ctx, cancel := context.WithTimeout(r.Context(), time.Minute)
		defer cancel()
		r.drainIn(ctx, shortWait, "a", "b", "c", "d")
		r.expectStatus(2, 0)
		r.expectHolder("")
	})
}

func TestATaskThatHangsFailsBeforeTheDeadline(t *testing.T) {
	inBubble(t, func(r *workerFixture) {
		r.Ordered = true
		r.put("a")
		r.handle = untilCancelled
		ctx, cancel := context.WithTimeout(r.Context(), time.Minute)
		defer cancel()
		r.drainIn(ctx, orderedRetries.firstPause, "a")
		if ctx.Err() != nil {
			r.Error("the drain ran into its deadline")
		}
		r.expectHolder("")
	})
}

func TestAShutdownKeepsFinishedWorkAndReleasesTheLease(t *testing.T) {
	r := newFixture(t)
	r.put("a", "b")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r.handle = func(context.Context, string) error { cancel(); return nil }
	if _, err := r.Drain(ctx); !errors.Is(err, context.Canceled) {
		t.Fatalf("Drain = %v", err)
	}
	r.drain(0, "b")
}
