package queue

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"dpnic/core/store"
)

// routeOf reads a task's name: "SORT LANE", then "urgent", then the name of the task that it comes after.
func routeOf(name string) Route {
	words := strings.SplitN(name, " ", 4)
	r := Route{Lane: words[1], Urgent: len(words) > 2}
	if len(words) == 4 {
		r.After = routeOf(words[3]).Position(words[3][:strings.Index(words[3], " ")])
	}
	return r
}

func (r *workerFixture) putInLanes(names ...string) {
	r.Helper()
	r.Route = routeOf
	for batch := range slices.Chunk(names, store.MaxWrites) {
		var writes []store.Write
		for _, name := range batch {
			w, err := PutInLane(r.Queue, routeOf(name), strings.Fields(name)[0], name)
			if err != nil {
				r.Fatal(err)
			}
			writes = append(writes, w)
		}
		if err := r.db.Commit(r.Context(), writes...); err != nil {
			r.Fatal(err)
		}
	}
}

func inLane(n int, lane string) []string {
	names := numbered(n)
	for i := range names {
		names[i] += " " + lane
	}
	return names
}

// timeline runs a drain in a bubble, and notes when each task starts.
type timeline struct {
	*workerFixture
	mu      sync.Mutex
	started map[string]time.Duration
	done    sync.WaitGroup
}

// drainInParallel starts a drain whose tasks take as long as takes says.
func (r *workerFixture) drainInParallel(parallel int, takes func(name string) time.Duration) *timeline {
	l, began := &timeline{workerFixture: r, started: map[string]time.Duration{}}, time.Now()
	r.Store, r.Limits.Parallel = r.db, parallel
	r.Handle = func(_ context.Context, name string) error {
		l.mu.Lock()
		l.started[name] = time.Since(began)
		l.mu.Unlock()
		time.Sleep(takes(name))
		return nil
	}
	l.done.Go(func() {
		if wait, err := r.Drain(r.Context()); wait != 0 || err != nil {
			r.Errorf("Drain = %v, %v", wait, err)
		}
	})
	return l
}

func (l *timeline) expect(name string, want time.Duration) {
	l.Helper()
	l.done.Wait()
	if got, ok := l.started[name]; !ok || got != want {
		l.Errorf("%q started: %t, at %v; want %v", name, ok, got, want)
	}
}

func stalling(name string) time.Duration {
	if strings.HasPrefix(routeOf(name).Lane, "slow") {
		return time.Minute
	}
	return 0
}

func TestUrgentTasksGoFirstAndLanesTakeTurns(t *testing.T) {
	r := newFixture(t)
	r.putInLanes("1 a", "2 a", "3 a", "4 b", "5 b", "6 a urgent", "7 a urgent")
	r.drain(0, "6 a urgent", "7 a urgent", "1 a", "4 b", "2 a", "5 b", "3 a")
}

func TestALongLaneCostsTheOthersNoReads(t *testing.T) {
	rowsBefore := func(backlog int) (rows int) {
		r := newFixture(t)
		r.putInLanes(append(inLane(backlog, "a"), "x b", "y a urgent", "z c")...)
		r.handle = func(context.Context, string) error {
			if slices.Contains(r.handled, "x b") && slices.Contains(r.handled, "z c") {
				rows = r.spy.rows
				return ErrPaused
			}
			return nil
		}
		if _, err := r.Drain(t.Context()); err != nil || r.handled[0] != "y a urgent" || len(r.handled) > 4 {
			t.Fatalf("behind %d: handled %q, %v", backlog, r.handled, err)
		}
		return rows
	}
	if few, many := rowsBefore(20), rowsBefore(900); few != many {
		t.Errorf("read %d rows behind 20 tasks, and %d behind 900", few, many)
	}
}

func TestEveryOneOfManyLanesHasATurnInEachRound(t *testing.T) {
	r := newFixture(t)
	for _, lane := range numbered(3 * lanePage) {
		r.putInLanes(inLane(3, lane)...)
	}
	if _, err := r.Drain(t.Context()); err != nil || len(r.handled) != 9*lanePage {
		t.Fatalf("handled %d, %v", len(r.handled), err)
	}
	if !slices.IsSortedFunc(r.handled, func(a, b string) int { return strings.Compare(a[:3], b[:3]) }) {
		t.Errorf("handled %q", r.handled)
	}
}

func TestAStalledLaneHoldsUpNoOther(t *testing.T) {
	inBubble(t, func(r *workerFixture) {
		woken := make(chan struct{}, 1)
		r.Woken = woken
		r.putInLanes("1 slow urgent", "2 slow urgent", "3 b")
		l := r.drainInParallel(4, stalling)
		time.Sleep(10 * time.Millisecond)
		r.commit(PutInLane(r.Queue, routeOf("4 b urgent"), "4", "4 b urgent"))
		woken <- struct{}{}
		synctest.Wait()
		r.commit(PutInLane(r.Queue, routeOf("5 c"), "5", "5 c"))
		l.expect("3 b", 0)
		l.expect("4 b urgent", 10*time.Millisecond)
		l.expect("5 c", 10*time.Millisecond+lookEvery)
		l.expect("2 slow urgent", time.Minute)
	})
}

func TestBulkTasksLeaveAPlaceForUrgentOnes(t *testing.T) {
	inBubble(t, func(r *workerFixture) {
		r.putInLanes("1 slow1", "2 slow2", "3 slow3", "4 slow4")
		l := r.drainInParallel(4, stalling)
		synctest.Wait()
		r.commit(PutInLane(r.Queue, routeOf("5 slow1 urgent"), "5", "5 slow1 urgent"))
		l.expect("3 slow3", 0)
		l.expect("5 slow1 urgent", lookEvery)
		l.expect("4 slow4", time.Minute)
	})
}

func TestATaskWaitsForTheOneBeforeItUnlessThatStalls(t *testing.T) {
	inBubble(t, func(r *workerFixture) {
		r.putInLanes("1 a urgent", "2 a urgent", "3 b urgent 2 a urgent", "4 slow urgent", "5 c urgent 4 slow urgent")
		l := r.drainInParallel(8, func(name string) time.Duration { return max(stalling(name), 100*time.Millisecond) })
		l.expect("3 b urgent 2 a urgent", 200*time.Millisecond)
		if at := l.started["5 c urgent 4 slow urgent"]; at < stallTime || at > stallTime+lookEvery {
			t.Errorf("the task behind the stalled one started at %v", at)
		}
	})
}

func TestStartsKeepThePaceAndUrgentOnesNeedNotWaitForIt(t *testing.T) {
	inBubble(t, func(r *workerFixture) {
		woken := make(chan struct{}, 1)
		r.Pace, r.Woken = NewPace(10), woken
		r.putInLanes(append(inLane(10, "a"), inLane(10, "b")...)...)
		l := r.drainInParallel(8, stalling)
		time.Sleep(510 * time.Millisecond)
		for _, name := range inLane(10, "c urgent") {
			r.commit(PutInLane(r.Queue, routeOf(name), name[:3], name))
		}
		woken <- struct{}{}
		l.expect("000 c urgent", 510*time.Millisecond)
		starts := slices.Sorted(maps.Values(l.started))
		for i, at := range starts {
			if at < time.Duration(i-urgentBurst)*100*time.Millisecond {
				t.Errorf("start %d was at %v", i, at)
			}
		}
		if len(starts) != 30 || starts[29] != 2900*time.Millisecond {
			t.Errorf("the starts were %v", starts)
		}
	})
}

func TestTasksInNoLaneAreFiledAndHandled(t *testing.T) {
	r := newFixture(t)
	r.Route = routeOf
	old := inLane(2*fileBatch+1, "a")
	r.put(old...)
	r.put("0 b urgent")
	r.putRaw("1", store.Format, `[1]`)
	r.drain(0, append([]string{"0 b urgent"}, old...)...)
	r.expectStatus(0, 1)
}

func TestAFailedTaskLeavesItsLaneAndComesBack(t *testing.T) {
	r := newFixture(t)
	r.putInLanes("1 a", "2 a")
	r.failOn("1 a", errDown)
	r.drain(5*time.Second, "1 a", "2 a")
	r.clock.Advance(5 * time.Second)
	r.drain(10*time.Second, "1 a")
	r.clock.Advance(10 * time.Second)
	r.failOn("1 a", ErrGiveUp)
	r.drain(0, "1 a")
	if got := r.expectStatus(0, 1)[0]; got.Sort != "1" || got.Attempts != 3 {
		t.Errorf("got %+v", got)
	}
	if _, err := Retry(t.Context(), r.db, r.Queue); err != nil {
		t.Fatal(err)
	}
	r.failOn("", nil)
	r.drain(0, "1 a")
}

func TestOnlyBulkTasksGiveWayToCommands(t *testing.T) {
	r := newFixture(t)
	r.putInLanes("1 a", "2 a urgent")
	r.handle = func(ctx context.Context, name string) error {
		if store.IsBackground(ctx) == routeOf(name).Urgent {
			t.Errorf("%q is in the background: %t", name, store.IsBackground(ctx))
		}
		return nil
	}
	r.drain(0, "2 a urgent", "1 a")
}

func TestAgeAndLastErrorAreFoundInAnyLane(t *testing.T) {
	r := newFixture(t)
	named := func(age time.Duration, lane string) string {
		return fmt.Sprint(store.StampAt(r.clock.Now().Add(-age)), " ", lane)
	}
	r.putInLanes(named(time.Minute, "a urgent"), named(time.Hour, "b"), named(time.Second, "c"))
	check := func(wantError string) {
		t.Helper()
		status, inspectErr := Inspect(t.Context(), r.db, r.Queue)
		age, err := Age(t.Context(), r.db, r.Queue, r.clock.Now())
		if inspectErr != nil || err != nil || age != time.Hour || status.Age(r.clock.Now()) != time.Hour || status.LastError != wantError {
			t.Errorf("Age = %v, %v; Inspect = %+v, %v", age, err, status, inspectErr)
		}
	}
	check("")
	r.handle = func(context.Context, string) error { return errDown }
	if _, err := r.Drain(t.Context()); err != nil {
		t.Fatal(err)
	}
	check(errDown.Error())
}
