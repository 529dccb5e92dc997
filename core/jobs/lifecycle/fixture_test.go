package lifecycle_test

import (
	"context"
	"fmt"
	"iter"
	"log/slog"
	"maps"
	"slices"
	"sync/atomic"
	"testing"

	"dpnic/core/jobs/lifecycle"
	"dpnic/core/jobs/verify"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
	"dpnic/infra/testing/sqlitetest"
	"dpnic/infra/testing/storetest"
)

const alpha, beta = fixture.Alpha, fixture.Beta

var profiles = []policy.ProfileName{policy.DPUA, policy.UA}

// jobOn returns a job with a registry of its own, as another process would have.
func jobOn(b *fixture.Fixture, s store.Store) *lifecycle.Job {
	return &lifecycle.Job{Registry: registry.New(b.Policy(), s, b.Blobs, b.Time), Store: s, Log: slog.New(slog.DiscardHandler)}
}

func run(b *fixture.Fixture) lifecycle.Report {
	b.T.Helper()
	report, err := (&lifecycle.Job{Registry: b.Registry, Store: b.Store, Log: b.Log}).Run(b.T.Context())
	b.Must(err)
	return report
}

func pass(b *fixture.Fixture, days int) { b.Time.Set(calendar.AddDays(b.Time.Now(), days)) }

// fork returns a copy of a fixture, with its own store and clock.
func fork(t testing.TB, b *fixture.Fixture) *fixture.Fixture {
	t.Helper()
	c := *b
	c.T, c.Store, c.Time = t, sqlitetest.New(t), calendar.NewManual(b.Time.Now())
	c.Registry = registry.New(b.Policy(), c.Store, c.Blobs, c.Time)
	var writes []store.Write
	for key, it := range storetest.Dump(t, b.Store) {
		writes = append(writes, store.Write{Key: key, Body: &it.Body, Add: it.Count})
	}
	for batch := range slices.Chunk(writes, store.MaxWrites) {
		c.Must(c.Store.Commit(t.Context(), batch...))
	}
	return &c
}

func sound(b *fixture.Fixture, when string) {
	b.T.Helper()
	report, err := verify.Checker{Store: b.Store, Policy: b.Policy(), Pause: 1}.Run(b.T.Context())
	b.Must(err)
	if !report.OK() || report.Inconclusive > 0 {
		b.T.Fatalf("%s: %+v", when, report)
	}
}

// outcome returns the domains, hosts and balances, and the number of rows in
// each partition of some more families.
func outcome(b *fixture.Fixture, counted ...store.Family) map[string]string {
	b.T.Helper()
	b.RunFollowUps()
	sound(b, "at the end")
	all, rows := map[string]string{}, map[string]int{}
	for key, it := range b.Snapshot() {
		switch family := key.Family(); {
		case family == store.Domains:
			d := b.Stored(names.Domain(key.Name()))
			// The handle of a transfer's copy depends on which process made it.
			if !d.Transferred.IsZero() {
				d.Registrant = ""
			}
			body, err := store.Encode(d)
			b.Must(err)
			all[key.Part] = string(body.Data)
		case family == store.Hosts, family == store.Accounts:
			all[key.Part] = fmt.Sprint(string(it.Data), it.Count)
		case slices.Contains(counted, family):
			rows[key.Part]++
			all[key.Part] = fmt.Sprint(rows[key.Part], " rows")
		}
	}
	return all
}

func same(t testing.TB, got, want map[string]string) {
	t.Helper()
	both := maps.Clone(got)
	maps.Copy(both, want)
	for _, key := range slices.Sorted(maps.Keys(both)) {
		if got[key] != want[key] {
			t.Errorf("%s:\n got %s\nwant %s", key, got[key], want[key])
		}
	}
}

// register makes n of Alpha's domains.
func register(b *fixture.Fixture, prefix string, n int) (all []names.Domain) {
	b.T.Helper()
	spec := b.Spec(alpha, "")
	b.SetMoney(alpha, fixture.Funds+model.Money(n)*fixture.CreatePrice)
	for i := range n {
		spec.Name = names.Domain(fmt.Sprintf("%s%d.dp.ua", prefix, i))
		_, err := b.CreateDomain(b.T.Context(), fixture.By(alpha), registry.NewDomain{DomainSpec: spec})
		b.Must(err)
		all = append(all, spec.Name)
	}
	return all
}

func remove(b *fixture.Fixture, all ...names.Domain) {
	b.T.Helper()
	for _, name := range all {
		_, err := b.DeleteDomain(b.T.Context(), fixture.By(alpha), registry.Deletion{Name: name})
		b.Must(err)
	}
}

// watched is a store that counts the requests and items read, and can interfere with commits.
type watched struct {
	store.Store
	reads  atomic.Int64
	commit func(writes []store.Write, apply func() error) error
}

func counting[T any](w *watched, seq iter.Seq2[T, error]) iter.Seq2[T, error] {
	w.reads.Add(1)
	return func(yield func(T, error) bool) {
		for value, err := range seq {
			if w.reads.Add(1); !yield(value, err) {
				return
			}
		}
	}
}

func (w *watched) Get(ctx context.Context, keys ...store.Key) ([]store.Item, error) {
	w.reads.Add(int64(len(keys)))
	return w.Store.Get(ctx, keys...)
}

func (w *watched) Query(ctx context.Context, table store.Table, r store.Range) iter.Seq2[store.Item, error] {
	return counting(w, w.Store.Query(ctx, table, r))
}

func (w *watched) QueryIndex(ctx context.Context, table store.Table, index store.Index, r store.Range) iter.Seq2[store.Entry, error] {
	return counting(w, w.Store.QueryIndex(ctx, table, index, r))
}

func (w *watched) Scan(ctx context.Context, table store.Table) iter.Seq2[store.Item, error] {
	return counting(w, w.Store.Scan(ctx, table))
}

func (w *watched) Commit(ctx context.Context, writes ...store.Write) error {
	apply := func() error { return w.Store.Commit(ctx, writes...) }
	if w.commit == nil {
		return apply()
	}
	return w.commit(writes, apply)
}
