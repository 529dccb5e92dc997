package queue

import (
	"strings"
	"testing"
	"time"

	"dpnic/core/store"
)

// newOrdered is a fixture whose tasks are named "SORT SUBJECT…".
func newOrdered(t *testing.T) *workerFixture {
	r := newFixture(t)
	r.Ordered = true
	r.Subjects = func(name string) (subjects []Subject) {
		for _, word := range strings.Fields(name)[1:] {
			subjects = append(subjects, Subject(word))
		}
		return subjects
	}
	return r
}

func TestAFailingTaskHoldsBackOnlyThoseThatShareASubjectInTurn(t *testing.T) {
	r := newOrdered(t)
	r.put("1 alpha x", "2 beta w", "3 alpha y", "4 gamma y", "5 gamma z", "6 beta v", "7 delta x")
	r.failOn("1 alpha x", errDown)
	r.drain(2*time.Second, "1 alpha x", "2 beta w", "6 beta v")
	r.clock.Advance(2 * time.Second)
	r.failOn("", nil)
	r.drain(0, "1 alpha x", "3 alpha y", "4 gamma y", "5 gamma z", "7 delta x")
}

func TestNothingPassesATaskThatWaitsForEarlierArrivals(t *testing.T) {
	r := newOrdered(t)
	r.commit(PutAfter(r.Queue, "1", "1 alpha", r.clock.Now().Add(time.Second)))
	r.put("2 beta")
	r.drain(time.Second)
}

func TestALongHoldupIsNotReadAgainForEachTaskThatPassesIt(t *testing.T) {
	r := newOrdered(t)
	held := inLane(3*longHoldup, "alpha")
	r.put(held...)
	r.failOn(held[0], errDown)
	r.drain(2*time.Second, held[0])
	r.put("x beta", "y alpha", "z beta")
	r.spy.rows = 0
	r.drain(2*time.Second, "x beta", "z beta")
	if r.spy.rows > 20 {
		t.Errorf("read %d rows for two tasks", r.spy.rows)
	}
	r.failOn("", nil)
	if n, err := Wake(t.Context(), r.db, r.Queue); n != 1 || err != nil {
		t.Fatalf("Wake = %d, %v", n, err)
	}
	r.drain(0, append(held, "y alpha")...)
}

func TestALateArrivalAmongRecentHeldTasksKeepsItsPlace(t *testing.T) {
	r := newOrdered(t)
	recent := func(n int, subject string) string {
		return (store.StampAt(r.clock.Now()) + store.Stamp(n)).String() + " " + subject
	}
	for n := range 2 * longHoldup {
		r.put(recent(2*n, "alpha"))
	}
	r.failOn(recent(0, "alpha"), errDown)
	r.drain(2*time.Second, recent(0, "alpha"))
	r.put(recent(3, "beta"), recent(999, "beta"))
	r.drain(2*time.Second, recent(3, "beta"), recent(999, "beta"))
}

func TestWakeEndsOnlyBackOffs(t *testing.T) {
	r := newFixture(t)
	r.put("a")
	r.commit(PutAfter(r.Queue, "b", "b", r.clock.Now().Add(time.Hour)))
	r.failOn("a", errDown)
	r.drain(5*time.Second, "a")
	if n, err := Wake(t.Context(), r.db, r.Queue); n != 1 || err != nil {
		t.Fatalf("Wake = %d, %v", n, err)
	}
	r.drain(10*time.Second, "a")
}
