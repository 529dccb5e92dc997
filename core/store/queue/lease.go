package queue

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"dpnic/core/model/calendar"
	"dpnic/core/store"
)

const (
	// leaseTime is how long a worker that died holds up its queue.
	leaseTime  = 30 * time.Second
	renewEvery = 5 * time.Second
	// trustTime is how long a worker goes on without a renewal. The rest of
	// leaseTime covers slow commits and clocks that differ.
	trustTime = 20 * time.Second
)

var (
	errLeaseHeld = errors.New("another worker holds the lease")
	errLeaseLost = errors.New("the lease is lost")
)

// leaseRecord is the stored form of a lease.
type leaseRecord struct {
	Holder string    `json:"holder"`
	Until  time.Time `json:"until"`
}

// lease is one worker's turn at a queue.
type lease struct {
	store  store.Store
	clock  calendar.Clock
	key    store.Key
	holder string

	mu      sync.Mutex
	renewed time.Time // zero until the lease is taken
}

func newLease(s store.Store, clock calendar.Clock, q store.Queue) *lease {
	return &lease{store: s, clock: clock, key: store.LeaseKey(q), holder: rand.Text()}
}

// hold runs work under the lease, and cancels it if the lease is lost.
func (l *lease) hold(ctx context.Context, log *slog.Logger, work func(context.Context) error) error {
	if err := l.extend(ctx); err != nil {
		return err
	}
	held, stop := context.WithCancelCause(ctx)
	var renewing sync.WaitGroup
	renewing.Go(func() { l.keep(held, log, stop) })

	err := work(held)
	if err != nil && held.Err() != nil {
		err = context.Cause(held)
	}
	stop(nil)
	renewing.Wait()
	if err := l.release(ctx); err != nil {
		log.Warn("could not release the lease, which will run out instead", "error", err)
	}
	return err
}

// keep renews the lease until ctx ends, and calls lose if it cannot.
func (l *lease) keep(ctx context.Context, log *slog.Logger, lose context.CancelCauseFunc) {
	// A timer of its own fires even while a renewal hangs.
	distrust := time.AfterFunc(trustTime, func() { lose(errLeaseLost) })
	defer distrust.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(renewEvery):
		}
		switch err := l.extend(ctx); {
		case err == nil:
			distrust.Reset(trustTime)
		case errors.Is(err, errLeaseLost):
			lose(err)
		case ctx.Err() == nil:
			log.Warn("could not renew the lease", "error", err)
		}
	}
}

// confirm makes sure of the lease before a task. Timers miss the time for
// which a process was frozen; the clock does not.
func (l *lease) confirm(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	l.mu.Lock()
	age := l.clock.Now().Sub(l.renewed)
	l.mu.Unlock()
	if age < trustTime {
		return nil
	}
	return l.extend(ctx)
}

// extend takes the lease the first time, and renews it after that.
func (l *lease) extend(ctx context.Context) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return store.Retry(ctx, func() error {
		it, current, err := l.read(ctx)
		if err != nil {
			return err
		}
		now := l.clock.Now()
		switch {
		case current.Holder == l.holder:
		case !l.renewed.IsZero():
			return errLeaseLost
		case current.Until.After(now):
			return errLeaseHeld
		}
		body, err := store.Encode(leaseRecord{Holder: l.holder, Until: now.Add(leaseTime).UTC()})
		if err != nil {
			return err
		}
		if err := l.store.Commit(ctx, store.Write{Key: l.key, If: store.Unchanged(it), Body: body}); err != nil {
			return err
		}
		l.renewed = now
		return nil
	})
}

func (l *lease) release(ctx context.Context) error {
	ctx, cancel := cleanupContext(ctx)
	defer cancel()
	return store.Retry(ctx, func() error {
		it, current, err := l.read(ctx)
		if err != nil || current.Holder != l.holder {
			return err
		}
		return l.store.Commit(ctx, store.Write{Key: l.key, If: store.Unchanged(it), Delete: true})
	})
}

func (l *lease) read(ctx context.Context) (store.Item, leaseRecord, error) {
	it, err := store.GetOne(ctx, l.store, l.key)
	if err != nil {
		return it, leaseRecord{}, err
	}
	current, err := store.Decode[leaseRecord](it)
	return it, current, err
}

// BreakLeases frees every queue at once. It is for a server that knows that
// whoever held the leases has died.
func BreakLeases(ctx context.Context, s store.Store) error {
	var writes []store.Write
	for _, q := range All {
		writes = append(writes, store.Write{Key: store.LeaseKey(q), Delete: true})
	}
	if err := store.Retry(ctx, func() error { return s.Commit(ctx, writes...) }); err != nil {
		return fmt.Errorf("break the queues' leases: %w", err)
	}
	return nil
}
