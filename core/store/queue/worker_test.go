package queue

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"dpnic/core/store"
)

func numbered(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("%03d", i)
	}
	return names
}

func TestTasksAreHandledInOrderAndDeleted(t *testing.T) {
	for _, ordered := range []bool{false, true} {
		r := newFixture(t)
		r.Ordered = ordered
		names := numbered(2*batchSize + 1)
		for _, name := range slices.Backward(names) {
			r.put(name)
		}
		r.drain(0, names...)
		r.expectStatus(0, 0)
		r.expectHolder("")
	}
}

func TestNothingIsWrittenWhenNothingIsDue(t *testing.T) {
	r := newFixture(t)
	r.spy.beforeCommit = func(w []store.Write) error { return fmt.Errorf("wrote %v", w) }
	r.drain(0)
	r.commit(PutAfter(r.Queue, "a", "a", r.clock.Now().Add(time.Minute)))
	r.drain(time.Minute)
}

func TestTheSortKeyDoesNotDelayATask(t *testing.T) {
	r := newFixture(t)
	name := store.StampAt(r.clock.Now().AddDate(1, 0, 0)).Unique()
	r.put(name)
	r.drain(0, name)
}

func TestOnlyAnUnorderedQueuePassesATaskThatIsNotDue(t *testing.T) {
	r := newFixture(t)
	r.commit(PutAfter(r.Queue, "a", "a", r.clock.Now().Add(time.Hour)))
	r.commit(PutAfter(r.Queue, "b", "b", r.clock.Now().Add(time.Minute)))
	r.put("c")
	r.Ordered = true
	r.drain(time.Hour)
	r.Ordered = false
	r.drain(time.Minute, "c")
	r.clock.Advance(time.Hour)
	r.drain(0, "a", "b")
}

func TestAnOrderedQueueSeesATaskThatArrivesLateButSortsEarly(t *testing.T) {
	r := newFixture(t)
	r.Ordered = true
	r.put("a", "c")
	r.handle = func(_ context.Context, name string) error {
		if name == "a" {
			r.put("b")
		}
		return nil
	}
	r.drain(0, "a", "b", "c")
}

func TestATaskEnqueuedAgainWhileItIsHandledRunsAgain(t *testing.T) {
	r := newFixture(t)
	r.put("a")
	r.handle = func(context.Context, string) error {
		if len(r.handled) == 1 {
			r.put("a")
		}
		return nil
	}
	r.drain(0, "a", "a")
}

func TestATaskThatCannotBeDeletedIsHandledAgain(t *testing.T) {
	r := newFixture(t)
	r.put("a")
	r.spy.beforeCommit = func(w []store.Write) error {
		if w[0].Key.Table == store.Queues {
			return errDown
		}
		return nil
	}
	if wait, err := r.Drain(t.Context()); !errors.Is(err, errDown) || wait == 0 {
		t.Fatalf("Drain = %v, %v; want a wait and the store's error", wait, err)
	}
	r.spy.beforeCommit = nil
	r.drain(0, "a")
}

func TestRacingWorkersHandleEachTaskOnceAndInOrder(t *testing.T) {
	r := newFixture(t)
	r.Ordered, r.Store = true, r.db
	names := numbered(40)
	r.put(names...)
	var workers sync.WaitGroup
	for range 6 {
		workers.Go(func() {
			if _, err := r.Drain(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
	workers.Wait()
	if !slices.Equal(r.handled, names) {
		t.Errorf("handled %q", r.handled)
	}
}

func TestPutRefusesWhatAWorkerCouldNotMove(t *testing.T) {
	for _, c := range []struct{ sort, payload string }{
		{"", ""}, {"~a", ""}, {strings.Repeat("a", maxSortBytes+1), ""}, {"a", strings.Repeat("x", maxPayloadBytes)},
	} {
		if _, err := Put(store.FollowUps, c.sort, c.payload); !errors.Is(err, store.ErrLimit) {
			t.Errorf("Put(%.9q, %.9q) = %v, want ErrLimit", c.sort, c.payload, err)
		}
	}
}

func TestTheLargestTaskCanFailWithTheLongestError(t *testing.T) {
	r := newFixture(t)
	r.commit(Put(r.Queue, strings.Repeat("a", maxSortBytes), strings.Repeat("x", maxPayloadBytes-2)))
	r.handle = func(context.Context, string) error { return errors.New(strings.Repeat("<", 1<<20)) }
	if wait, err := r.Drain(t.Context()); err != nil || wait != unorderedRetries.firstPause {
		t.Fatalf("Drain = %v, %v", wait, err)
	}
}
