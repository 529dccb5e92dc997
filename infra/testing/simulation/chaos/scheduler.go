// Package chaos runs actors one at a time, in an order that a seed decides, and
// makes the outside world fail them.
package chaos

import (
	"iter"
	"math/rand/v2"
	"slices"
	"time"

	"dpnic/core/model/calendar"
)

// Scheduler runs actors as coroutines, so nothing that they share needs a lock.
// Two actors must not share a mutex that is held across a turn.
type Scheduler struct {
	Rand  *rand.Rand
	Clock *calendar.Manual
	// Turn counts the turns taken. It orders all that happens.
	Turn int64

	actors  []*actor
	running *actor
}

type actor struct {
	resume func() (struct{}, bool)
	yield  func(struct{}) bool
	until  time.Time
	woken  func() bool
}

// Go adds an actor, which starts in some later turn.
func (s *Scheduler) Go(act func()) {
	a := &actor{}
	a.resume, _ = iter.Pull(func(yield func(struct{}) bool) {
		a.yield = yield
		act()
	})
	s.actors = append(s.actors, a)
}

// Run gives out turns until every actor has ended. A turn takes some
// milliseconds, and while all actors wait, time passes at once.
func (s *Scheduler) Run() {
	var ready []*actor
	for len(s.actors) > 0 {
		now := s.Clock.Now()
		ready = ready[:0]
		for _, a := range s.actors {
			if !a.until.After(now) || a.woken != nil && a.woken() {
				ready = append(ready, a)
			}
		}
		if len(ready) == 0 {
			s.Clock.Set(slices.MinFunc(s.actors, func(a, b *actor) int { return a.until.Compare(b.until) }).until)
			continue
		}
		s.Turn++
		s.Clock.Advance(time.Duration(1+s.Rand.IntN(10)) * time.Millisecond)
		s.running = ready[s.Rand.IntN(len(ready))]
		if _, alive := s.running.resume(); !alive {
			s.actors = slices.DeleteFunc(s.actors, func(a *actor) bool { return a == s.running })
		}
		s.running = nil
	}
}

// Wait ends the caller's turn. Its next comes after d, or once woken, unless
// nil, is true. Outside an actor it does nothing.
func (s *Scheduler) Wait(d time.Duration, woken func() bool) {
	if a := s.running; a != nil {
		a.until, a.woken = s.Clock.Now().Add(d), woken
		a.yield(struct{}{})
	}
}

// Within returns a random duration below limit.
func (s *Scheduler) Within(limit time.Duration) time.Duration {
	return time.Duration(s.Rand.Int64N(int64(limit)))
}
