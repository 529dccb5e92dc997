package verify_test

import (
	"context"
	"iter"
	"slices"
	"testing"

	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
	"dpnic/infra/testing/workload"
)

// live is a store in which something happens before each read.
type live struct {
	store.Store
	meanwhile func()
}

func (l live) Get(ctx context.Context, keys ...store.Key) ([]store.Item, error) {
	l.meanwhile()
	return l.Store.Get(ctx, keys...)
}

func (l live) Query(ctx context.Context, table store.Table, r store.Range) iter.Seq2[store.Item, error] {
	l.meanwhile()
	return l.Store.Query(ctx, table, r)
}

// torn is a live store in which something also happens between the items of a scan.
type torn struct{ live }

func (l torn) Scan(ctx context.Context, table store.Table) iter.Seq2[store.Item, error] {
	return func(yield func(store.Item, error) bool) {
		for it, err := range l.Store.Scan(ctx, table) {
			if l.meanwhile(); err == nil {
				it, err = store.GetOne(ctx, l.Store, it.Key) // Or a whole page would be a snapshot.
			}
			if (err != nil || it.Exists()) && !yield(it, err) {
				return
			}
		}
	}
}

func TestALiveRegistryRaisesNoFalseAlarmAndHidesNoFault(t *testing.T) {
	for _, profile := range []policy.ProfileName{policy.DPUA, policy.UA} {
		b := verifyFixture{fixture.New(t, profile)}
		g, reads := workload.New(b.Fixture, 1, alpha, beta), 0
		s := torn{live{b.Store, func() {
			// A scan that is outrun by new items would never end.
			if reads++; reads%20 != 0 || reads > 10_000 {
				return
			}
			b.Time.Advance(g.Gap())
			c, err := g.Next(t.Context())
			b.Must(err)
			if err := c.Run(t.Context(), b.Registry); !workload.Expected(err) {
				t.Fatal(err)
			}
			if reads%200 == 0 {
				b.Letters()
			}
		}}}
		for reads < 5000 {
			if report := b.check(s); !report.OK() {
				t.Fatalf("%s: %+v", profile, report)
			}
		}
		reads = 8000
		add(store.AccountKey(alpha), 1)(b)
		if report := b.check(s); len(report.Problems) != 1 || report.Problems[0].Object != "account dp.alpha" {
			t.Errorf("%s, with a wrong balance: %+v", profile, report)
		}
	}
}

func TestASuspectThatKeepsChangingIsInconclusive(t *testing.T) {
	b := newFixture(t)
	add(store.AccountKey(alpha), 1)(b)
	report := b.check(live{b.Store, func() { b.SetMoney(alpha, b.Money(alpha)+1) }})
	if !report.OK() || report.Inconclusive != 1 {
		t.Errorf("got %+v", report)
	}
}

// stale is a store whose indexes pass through a filter.
type stale struct {
	store.Store
	filter func(store.Index, store.Range, []store.Entry) []store.Entry
}

func (s stale) QueryIndex(ctx context.Context, table store.Table, index store.Index, r store.Range) iter.Seq2[store.Entry, error] {
	return func(yield func(store.Entry, error) bool) {
		entries, err := store.Collect(s.Store.QueryIndex(ctx, table, index, r))
		if err != nil {
			yield(store.Entry{}, err)
			return
		}
		for _, e := range s.filter(index, r, entries) {
			if !yield(e, nil) {
				return
			}
		}
	}
}

func TestAWrongIndexIsReportedUnlessItCatchesUp(t *testing.T) {
	b := newFixture(t)
	// hiding leaves a domain out of an index, in so many answers.
	hiding := func(from store.Index, answers int) stale {
		return stale{b.Store, func(index store.Index, _ store.Range, entries []store.Entry) []store.Entry {
			return slices.DeleteFunc(entries, func(e store.Entry) bool {
				if index != from || e.Key != one {
					return false
				}
				answers--
				return answers >= 0
			})
		}}
	}
	for _, index := range []store.Index{store.ByDue, store.ByOwner} {
		b.reports(hiding(index, 100), "domain one.dp.ua: the "+string(index)+" index does not list it")
		if report := b.check(hiding(index, 4)); !report.OK() {
			t.Errorf("an index that lags: %+v", report)
		}
	}
	b.reports(stale{b.Store, func(_ store.Index, r store.Range, entries []store.Entry) []store.Entry {
		if r.Part == "host#dp.beta" {
			entries = append(entries, store.Entry{Key: shared, Sort: shared.Name()})
		}
		return entries
	}}, "host ns.provider.example: the owner index lists it at")
}
