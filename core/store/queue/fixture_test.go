package queue

import (
	"context"
	"errors"
	"iter"
	"slices"
	"testing"
	"time"

	"dpnic/core/model/calendar"
	"dpnic/core/store"
	"dpnic/infra/testing/sqlitetest"
)

var errDown = errors.New("the relay is down")

// spy is a store that counts its use and lets a test step in before a commit.
type spy struct {
	store.Store
	rows         int
	beforeCommit func([]store.Write) error
}

func (s *spy) Commit(ctx context.Context, writes ...store.Write) error {
	if s.beforeCommit != nil {
		if err := s.beforeCommit(writes); err != nil {
			return err
		}
	}
	return s.Store.Commit(ctx, writes...)
}

func (s *spy) Query(ctx context.Context, table store.Table, r store.Range) iter.Seq2[store.Item, error] {
	return func(yield func(store.Item, error) bool) {
		for it, err := range s.Store.Query(ctx, table, r) {
			if s.rows++; !yield(it, err) {
				return
			}
		}
	}
}

// workerFixture is a worker whose tasks are their own sort keys.
type workerFixture struct {
	*testing.T
	Worker[string]
	db      store.Store // unseen by the spy
	spy     *spy
	clock   *calendar.Manual
	handle  func(context.Context, string) error
	handled []string
}

func newFixture(t *testing.T) *workerFixture {
	r := &workerFixture{T: t, db: sqlitetest.New(t), clock: calendar.NewManual(time.Date(2026, 6, 1, 9, 0, 0, 0, time.UTC))}
	r.spy = &spy{Store: r.db}
	r.handle = func(context.Context, string) error { return nil }
	r.Worker = Worker[string]{Store: r.spy, Clock: r.clock, Queue: store.FollowUps, Handle: func(ctx context.Context, name string) error {
		r.handled = append(r.handled, name)
		return r.handle(ctx, name)
	}}
	return r
}

func (r *workerFixture) failOn(name string, err error) {
	r.handle = func(_ context.Context, got string) error {
		if got == name {
			return err
		}
		return nil
	}
}

func (r *workerFixture) commit(w store.Write, err error) {
	r.Helper()
	if err == nil {
		err = r.db.Commit(r.Context(), w)
	}
	if err != nil {
		r.Fatal(err)
	}
}

func (r *workerFixture) put(names ...string) {
	r.Helper()
	for _, name := range names {
		r.commit(Put(r.Queue, name, name))
	}
}

func (r *workerFixture) putRaw(sort string, format int, data string) {
	r.Helper()
	r.commit(store.Write{Key: taskKey(r.Queue, sort), Body: &store.Body{Version: store.NewVersion(), Format: format, Data: []byte(data)}}, nil)
}

// drain checks the wait and which tasks were attempted.
func (r *workerFixture) drain(wantWait time.Duration, want ...string) {
	r.Helper()
	r.drainIn(r.Context(), wantWait, want...)
}

func (r *workerFixture) drainIn(ctx context.Context, wantWait time.Duration, want ...string) {
	r.Helper()
	r.handled = nil
	wait, err := r.Drain(ctx)
	if err != nil || wait != wantWait || !slices.Equal(r.handled, want) {
		r.Fatalf("Drain = %v, %v after attempting %q; want %v after %q", wait, err, r.handled, wantWait, want)
	}
}

// drainToTheEnd waits as Drain says until nothing is left, and returns how long that took.
func (r *workerFixture) drainToTheEnd() (total time.Duration) {
	r.Helper()
	for {
		wait, err := r.Drain(r.Context())
		if err != nil {
			r.Fatal(err)
		}
		if wait == 0 {
			return total
		}
		r.clock.Advance(wait)
		total += wait
	}
}

func (r *workerFixture) expectStatus(waiting, failed int) []Failure {
	r.Helper()
	status, err := Inspect(r.Context(), r.db, r.Queue)
	if err != nil || status.Waiting != waiting || status.Failed != failed {
		r.Fatalf("Inspect = %+v, %v; want %d waiting and %d failed", status, err, waiting, failed)
	}
	return status.Failures
}

func (r *workerFixture) expectNoAttemptCounted(name string) {
	r.Helper()
	it, err := store.GetOne(r.Context(), r.db, taskKey(r.Queue, name))
	if t, _, decodeErr := decode[string](it); err != nil || decodeErr != nil || t.Attempts != 0 {
		r.Fatalf("task %s is %+v, %v, %v; want it as it was enqueued", name, t, err, decodeErr)
	}
}

func (r *workerFixture) expectHolder(want string) {
	r.Helper()
	if _, got, err := newLease(r.db, r.Clock, r.Queue).read(r.Context()); err != nil || got.Holder != want {
		r.Fatalf("the lease is %+v, %v; want the holder %q", got, err, want)
	}
}

// giveLeaseToRival writes the lease whoever holds it.
func (r *workerFixture) giveLeaseToRival() {
	r.Helper()
	body, err := store.Encode(leaseRecord{Holder: "rival", Until: r.Clock.Now().Add(leaseTime)})
	r.commit(store.Write{Key: store.LeaseKey(r.Queue), Body: body}, err)
}
