// Package storetest holds the contract that every store.Store passes, and what
// other tests need to look inside a store.
package storetest

import (
	"errors"
	"iter"
	"reflect"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"dpnic/core/store"
)

// Run checks the contract. open must return an empty store each time. Index
// queries are expected to be up to date, as they are in SQLite and emulators.
func Run(t *testing.T, open func(t *testing.T) store.Store) {
	for _, group := range [][]rule{getRules, writeRules, conditionRules, limitRules, queryRules, indexRules, concurrencyRules} {
		for _, r := range group {
			t.Run(r.name, func(t *testing.T) { r.check(subject{t, open(t)}) })
		}
	}
}

// rule is one promise of the interface.
type rule struct {
	name  string
	check func(s subject)
}

// subject is a store under test.
type subject struct {
	t *testing.T
	store.Store
}

func (s subject) run(name string, check func(s subject)) {
	s.t.Run(name, func(t *testing.T) { check(subject{t, s.Store}) })
}

func (s subject) commit(writes ...store.Write) {
	s.t.Helper()
	if err := s.Commit(s.t.Context(), writes...); err != nil {
		s.t.Fatalf("commit: %v", err)
	}
}

// refuses checks that a commit fails with want and changes nothing.
func (s subject) refuses(want error, writes ...store.Write) {
	s.t.Helper()
	before := Dump(s.t, s)
	if err := s.Commit(s.t.Context(), writes...); !errors.Is(err, want) {
		s.t.Errorf("commit: got %v, want %v", err, want)
	}
	equal(s, "the store after a refusal", before, Dump(s.t, s))
}

func (s subject) get(keys ...store.Key) []store.Item {
	s.t.Helper()
	items, err := s.Get(s.t.Context(), keys...)
	if err != nil {
		s.t.Fatalf("get: %v", err)
	}
	return items
}

// holds checks that the store has exactly this item, or lacks it if only its key is set.
func (s subject) holds(want store.Item) {
	s.t.Helper()
	equal(s, "item", []store.Item{want}, s.get(want.Key))
}

func equal[T any](s subject, what string, want, got T) {
	s.t.Helper()
	if reflect.DeepEqual(want, got) {
		return // cmp takes seconds over large items.
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		s.t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func collect[T any](s subject, seq iter.Seq2[T, error]) []T {
	s.t.Helper()
	all, err := store.Collect(seq)
	if err != nil {
		s.t.Fatalf("read: %v", err)
	}
	return all
}

// part is the partition that key uses.
const part = "part"

func key(sort string) store.Key { return store.Key{Table: store.Records, Part: part, Sort: sort} }

func body(text string) *store.Body {
	return &store.Body{Version: store.NewVersion(), Format: store.Format, Data: []byte(strconv.Quote(text))}
}

func put(k store.Key) store.Write { return store.Write{Key: k, Body: body("text")} }

// item is what a write leaves where there was nothing.
func item(w store.Write) store.Item { return store.Item{Key: w.Key, Body: *w.Body, Count: w.Add} }

// aloneAndInCompany runs a check twice, since an adapter may treat a lone
// write differently from a transaction. The check commits with(w).
func (s subject) aloneAndInCompany(check func(s subject, k store.Key, with func(store.Write) []store.Write)) {
	s.run("alone", func(s subject) {
		check(s, key("alone"), func(w store.Write) []store.Write { return []store.Write{w} })
	})
	s.run("in company", func(s subject) {
		check(s, key("in company"), func(w store.Write) []store.Write { return []store.Write{put(key("companion")), w} })
	})
}
