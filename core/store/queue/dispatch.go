package queue

import (
	"cmp"
	"context"
	"errors"
	"time"

	"dpnic/core/store"
)

const (
	// lookEvery is how often a worker with tasks under way looks for new ones, unless it is woken.
	lookEvery = 250 * time.Millisecond
	// stallTime is how long a task runs before its lane counts as stalled.
	stallTime = 2 * time.Second
)

// dispatcher runs a queue's lanes for the term of one lease. Only the attempts
// leave its goroutine.
type dispatcher[T any] struct {
	*Worker[T]
	budget       timeBudget
	lease        *lease
	urgent, bulk rotation

	// running holds when each busy lane's task began.
	running map[lane]time.Time
	// stalled holds the lanes whose last task took stallTime or more.
	stalled  map[lane]bool
	ended    chan ending
	nextFile time.Time
}

// ending is the end of a lane's attempt.
type ending struct {
	lane lane
	err  error
}

// dispatch handles tasks until none is due, and returns only when none is under way.
func (w *Worker[T]) dispatch(ctx context.Context, s timeBudget, l *lease) error {
	d := &dispatcher[T]{
		Worker: w, budget: s, lease: l,
		urgent:  rotation{store: w.Store, queue: w.Queue, mark: urgentMark},
		bulk:    rotation{store: w.Store, queue: w.Queue, mark: bulkMark},
		running: map[lane]time.Time{}, stalled: map[lane]bool{}, ended: make(chan ending, max(1, w.Parallel)),
	}
	ctx, interrupt := context.WithCancel(ctx)
	defer interrupt()
	err := d.run(ctx)
	// Nothing starts until this returns, so after a fault a stalled task is not waited out.
	if len(d.running) > 0 && !errors.Is(err, errOutOfTime) {
		defer time.AfterFunc(stallTime, interrupt).Stop()
	}
	for len(d.running) > 0 {
		err = cmp.Or(err, d.finish(<-d.ended))
	}
	return err
}

func (d *dispatcher[T]) run(ctx context.Context) error {
	for {
		for len(d.ended) > 0 {
			if err := d.finish(<-d.ended); err != nil {
				return err
			}
		}
		if d.budget.over() {
			return errOutOfTime
		}
		if err := d.lease.confirm(ctx); err != nil {
			return err
		}
		more, err := d.fileIfDue(ctx)
		if err != nil {
			return err
		}
		it, delay, err := d.choose(ctx)
		switch {
		case err != nil:
			return err
		case it.Exists():
			d.start(ctx, it)
		case more:
		case delay == 0 && len(d.running) == 0:
			return nil
		default:
			if err := d.wait(ctx, min(cmp.Or(delay, lookEvery), lookEvery)); err != nil {
				return err
			}
		}
	}
}

func (d *dispatcher[T]) fileIfDue(ctx context.Context) (more bool, err error) {
	if wait := d.nextFile.Sub(d.Clock.Now()); wait > 0 && wait <= lookEvery {
		return false, nil
	}
	if more, err = d.file(ctx); !more {
		d.nextFile = d.Clock.Now().Add(lookEvery)
	}
	return more, err
}

// choose returns the task to start. If there is none, delay is how long until the
// pace allows one, or 0 if the pace is not what holds them.
func (d *dispatcher[T]) choose(ctx context.Context) (it store.Item, delay time.Duration, err error) {
	for _, r := range []*rotation{&d.urgent, &d.bulk} {
		urgent := r == &d.urgent
		if !d.hasRoom(urgent) {
			break
		}
		if it, err = r.next(ctx, d.isBusy, func(it store.Item) (bool, error) { return d.canStart(ctx, it) }); err != nil {
			return store.Item{}, 0, err
		}
		if !it.Exists() {
			continue
		}
		if delay = d.Pace.delay(d.Clock.Now(), urgent); delay == 0 {
			return it, 0, nil
		}
		r.heads = append([]store.Item{it}, r.heads...) // It keeps its turn.
		break
	}
	return store.Item{}, delay, nil
}

// hasRoom keeps a quarter of the places, rounded up, for urgent tasks.
func (d *dispatcher[T]) hasRoom(urgent bool) bool {
	bulk := 0
	for l := range d.running {
		if !l.isUrgent() {
			bulk++
		}
	}
	return len(d.running) < max(1, d.Parallel) && (urgent || bulk < max(1, d.Parallel*3/4))
}

func (d *dispatcher[T]) isBusy(l lane) bool {
	_, busy := d.running[l]
	return busy
}

// canStart reports whether a lane's first task is free of the one that it comes after.
func (d *dispatcher[T]) canStart(ctx context.Context, it store.Item) (bool, error) {
	_, payload, err := decode[T](it)
	if err != nil {
		return true, nil //nolint:nilerr // Its attempt gives it up.
	}
	first := taskKey(d.Queue, string(d.Route(payload).After))
	l := laneOf(first.Sort)
	// A task waits only for an older one, so no two lanes can wait for each other.
	if !l.isUrgent() || l == laneOf(it.Key.Sort) || givenSort(first) >= givenSort(it.Key) || d.isStalled(l) {
		return true, nil
	}
	waiting, err := store.GetOne(ctx, d.Store, first)
	return !waiting.Exists() || waiting.Format > store.Format, err
}

func (d *dispatcher[T]) isStalled(l lane) bool {
	began, busy := d.running[l]
	return d.stalled[l] || busy && d.Clock.Now().Sub(began) >= stallTime
}

func (d *dispatcher[T]) start(ctx context.Context, it store.Item) {
	l, now := laneOf(it.Key.Sort), d.Clock.Now()
	if !l.isUrgent() {
		ctx = store.Background(ctx)
	}
	d.Pace.count(now)
	d.running[l] = now
	attempt := func() { d.ended <- ending{l, d.attempt(ctx, d.budget, it)} }
	if d.Parallel > 1 {
		go attempt()
	} else {
		attempt()
	}
}

func (d *dispatcher[T]) finish(e ending) error {
	if d.Clock.Now().Sub(d.running[e.lane]) >= stallTime {
		d.stalled[e.lane] = true
	} else {
		delete(d.stalled, e.lane)
	}
	delete(d.running, e.lane)
	return e.err
}

func (d *dispatcher[T]) wait(ctx context.Context, limit time.Duration) error {
	select {
	case e := <-d.ended:
		return d.finish(e)
	case <-ctx.Done():
		return ctx.Err()
	case <-d.Woken:
	case <-time.After(limit):
	}
	return nil
}
