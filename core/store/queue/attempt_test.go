package queue

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"dpnic/core/store"
)

func TestNothingOvertakesAnOrderedQueuesFailingHead(t *testing.T) {
	r := newFixture(t)
	r.Ordered = true
	r.put("a", "b")
	r.failOn("a", errDown)
	for _, pause := range []time.Duration{2 * time.Second, 4 * time.Second, 8 * time.Second} {
		r.drain(pause, "a")
		r.drain(pause)
		r.clock.Advance(pause)
	}
	r.failOn("", nil)
	r.drain(0, "a", "b")
}

func TestAnUnorderedQueueGoesOnPastAFailure(t *testing.T) {
	r := newFixture(t)
	r.put("a", "b")
	r.failOn("a", errDown)
	r.drain(5*time.Second, "a", "b")
	r.clock.Advance(5 * time.Second)
	r.put("c")
	r.drain(10*time.Second, "c", "a")
	r.expectStatus(1, 0)
}

func TestAPileOfFailingTasksDoesNotSlowADrain(t *testing.T) {
	r := newFixture(t)
	pile := numbered(200)
	r.put(pile...)
	r.handle = func(context.Context, string) error { return errDown }
	r.drain(5*time.Second, pile...)

	r.failOn("", nil)
	r.put("fresh")
	r.spy.rows = 0
	r.drain(5*time.Second, "fresh")
	if r.spy.rows > 10 {
		t.Errorf("read %d rows for one task", r.spy.rows)
	}

	r.clock.Advance(5 * time.Second)
	r.handle = func(_ context.Context, name string) error {
		if name == pile[0] {
			r.put("fresh")
		}
		return nil
	}
	r.drain(0, slices.Insert(pile, maxRetries, "fresh")...)
}

func TestAnOrderedQueueGivesUpAfterAQuarterOfAnHour(t *testing.T) {
	r := newFixture(t)
	r.Ordered = true
	r.put("a", "b")
	r.failOn("a", errDown)
	r.GaveUp = func(_ context.Context, name string) error {
		r.expectStatus(2, 0)
		r.handled = append(r.handled, "gave up "+name)
		return nil
	}
	took := r.drainToTheEnd()
	if want := append(slices.Repeat([]string{"a"}, 10), "gave up a", "b"); took.Truncate(time.Minute) != 15*time.Minute || !slices.Equal(r.handled, want) {
		t.Errorf("took %v for %q", took, r.handled)
	}
	if got, want := r.expectStatus(0, 1)[0], (Failure{"a", 10, errDown.Error()}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAnUnorderedQueueGivesUpAfterThreeDays(t *testing.T) {
	r := newFixture(t)
	r.put("a#1")
	r.failOn("a#1", errDown)
	if took := r.drainToTheEnd(); took < 72*time.Hour || took > 73*time.Hour {
		t.Errorf("gave up after %v", took)
	}
	if got := r.expectStatus(0, 1)[0]; got.Sort != "a#1" || got.Attempts != len(r.handled) {
		t.Errorf("got %+v after %d attempts", got, len(r.handled))
	}
}

func TestTimeWithoutAWorkerIsNotHeldAgainstATask(t *testing.T) {
	r := newFixture(t)
	r.put("a")
	r.failOn("a", errDown)
	r.drain(5*time.Second, "a")
	r.clock.Advance(7 * 24 * time.Hour)
	r.drain(10*time.Second, "a")
}

func TestAFailingHookCannotBlockTheQueue(t *testing.T) {
	r := newFixture(t)
	r.Ordered = true
	r.put("a", "b")
	r.failOn("a", fmt.Errorf("no such mailbox: %w", ErrGiveUp))
	r.GaveUp = func(context.Context, string) error { return errDown }
	r.drain(0, "a", "b")
	if got := r.expectStatus(0, 1)[0].LastError; !strings.Contains(got, "no such mailbox") || !strings.Contains(got, errDown.Error()) {
		t.Errorf("the last error %q lacks a cause", got)
	}
}

func TestAPanicCountsAsAFailure(t *testing.T) {
	r := newFixture(t)
	r.put("a")
	r.handle = func(context.Context, string) error { panic("bug") }
	r.drain(5*time.Second, "a")
}

func TestUnreadableTasksAreGivenUpUnhandled(t *testing.T) {
	r := newFixture(t)
	r.Ordered = true
	r.commit(Put(r.Queue, "a", 42))
	r.putRaw("b", store.Format, `[1]`)
	r.putRaw("c", store.Format, `{}`)
	r.put("d")
	r.drain(0, "d")
	r.expectStatus(0, 3)
}

func TestATaskOfANewerReleaseWaits(t *testing.T) {
	r := newFixture(t)
	r.putRaw("a", store.Format+1, `"something new"`)
	r.put("b")
	r.Ordered = true
	r.drain(upgradeWait)
	r.Ordered = false
	r.drain(upgradeWait, "b")
	r.expectStatus(1, 0)
}

func TestAPauseEndsTheDrainAndCountsNoAttempt(t *testing.T) {
	r := newFixture(t)
	r.put("a", "b")
	r.failOn("a", fmt.Errorf("maintenance: %w", ErrPaused))
	r.drain(pausedWait, "a")
	r.expectNoAttemptCounted("a")
	r.expectHolder("")
}

func TestRetryPutsFailuresBackAsNew(t *testing.T) {
	r := newFixture(t)
	r.put("a", "b")
	r.handle = func(context.Context, string) error { return ErrGiveUp }
	r.drain(0, "a", "b")
	r.commit(Put(r.Queue, "b", "newer b"))
	if n, err := Retry(t.Context(), r.db, r.Queue); n != 2 || err != nil {
		t.Fatalf("Retry = %d, %v", n, err)
	}
	r.expectStatus(2, 0)
	r.expectNoAttemptCounted("a")
	r.failOn("", nil)
	r.drain(0, "a", "newer b")
}
