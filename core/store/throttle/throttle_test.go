package throttle

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"dpnic/core/store"
	"dpnic/infra/testing/sqlitetest"
)

var (
	start   = time.Date(2026, 6, 1, 9, 0, 0, 500, time.UTC)
	guesses = Limit{Kind: "guess", Max: 2, Window: time.Hour}
)

// take checks that Exceeded foretells what Take then does.
func take(t *testing.T, s store.Store, l Limit, subject string, after time.Duration, want bool) {
	t.Helper()
	if exceeded, err := l.Exceeded(t.Context(), s, subject, start.Add(after)); err != nil || exceeded == want {
		t.Fatalf("Exceeded after %v = %v, %v", after, exceeded, err)
	}
	if ok, err := l.Take(t.Context(), s, subject, start.Add(after)); err != nil || ok != want {
		t.Fatalf("Take after %v = %v, %v", after, ok, err)
	}
}

func stored(t *testing.T, s store.Store) store.Item {
	t.Helper()
	it, err := store.GetOne(t.Context(), s, store.ThrottleKey("guess", "a"))
	if err != nil {
		t.Fatal(err)
	}
	return it
}

func TestTheWindowSlides(t *testing.T) {
	s := sqlitetest.New(t)
	take(t, s, guesses, "a", 0, true)
	take(t, s, guesses, "a", 30*time.Minute, true)
	take(t, s, guesses, "a", time.Hour-time.Second, false)
	take(t, s, guesses, "a", time.Hour, true)
	take(t, s, guesses, "a", 89*time.Minute, false)
	take(t, s, guesses, "a", 90*time.Minute, true)
}

func TestEveryKindAndSubjectHasItsOwnLimit(t *testing.T) {
	s := sqlitetest.New(t)
	long := strings.Repeat("x", 5000)
	for _, kind := range []string{"guess", "login"} {
		for _, subject := range []string{"a", "", "\xff", long + "1", long + "2"} {
			once := Limit{Kind: kind, Max: 1, Window: time.Hour}
			take(t, s, once, subject, 0, true)
			take(t, s, once, subject, 0, false)
		}
	}
}

func TestARefusalWritesNothing(t *testing.T) {
	s := sqlitetest.New(t)
	take(t, s, guesses, "a", 0, true)
	take(t, s, guesses, "a", 0, true)
	before := stored(t, s).Version
	take(t, s, guesses, "a", time.Minute, false)
	if stored(t, s).Version != before {
		t.Error("the item was written")
	}
}

func TestTheItemExpiresOnlyAfterItsNewestEvent(t *testing.T) {
	s := sqlitetest.New(t)
	take(t, s, guesses, "a", time.Minute, true)
	take(t, s, guesses, "a", 0, true)
	if spare := stored(t, s).Expires.Sub(start.Add(time.Minute + time.Hour)); spare < 0 || spare > time.Second {
		t.Errorf("it expires %v after the window", spare)
	}
}

func TestRacersTakeNoMoreThanTheLimit(t *testing.T) {
	s := sqlitetest.New(t)
	var taken atomic.Int32
	var racers sync.WaitGroup
	for range 20 {
		racers.Go(func() {
			if ok, err := (Limit{Kind: "guess", Max: 5, Window: time.Hour}).Take(t.Context(), s, "a", start); err != nil {
				t.Error(err)
			} else if ok {
				taken.Add(1)
			}
		})
	}
	racers.Wait()
	if taken.Load() != 5 {
		t.Errorf("%d were let through, want 5", taken.Load())
	}
}
