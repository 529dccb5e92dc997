package storetest

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"dpnic/core/store"
)

var getRules = []rule{
	{"a missing item has only its key", func(s subject) {
		s.holds(store.Item{Key: key("missing")})
	}},
	{"no keys give no items", func(s subject) {
		equal(s, "items", nil, s.get())
	}},
	{"keys may repeat, span tables and be of any number", func(s subject) {
		var (
			keys   []store.Key
			want   []store.Item
			writes []store.Write
		)
		// 201 leaves a last batch of one key.
		for i := range 201 {
			k := store.Key{Table: store.Tables[i%3], Part: strconv.Itoa(i / 3), Sort: "-"}
			keys, want = append(keys, k), append(want, store.Item{Key: k})
			if i%10 == 0 {
				w := put(k)
				writes, want[i] = append(writes, w), item(w)
			}
		}
		s.commit(writes...)
		equal(s, "items", slices.Concat(want[:2], want, want), s.get(slices.Concat(keys[:2], keys, keys)...))
	}},
	{"tables are separate", func(s subject) {
		want := map[store.Key]store.Item{}
		var writes []store.Write
		for _, table := range store.Tables {
			w := put(store.Key{Table: table, Part: part, Sort: "same"})
			writes, want[w.Key] = append(writes, w), item(w)
		}
		s.commit(writes...)
		equal(s, "the store", want, Dump(s.t, s))
	}},
	{"a key that cannot be written is merely missing", func(s subject) {
		// An adapter that repaired invalid UTF-8 would find this item.
		s.commit(put(key("\uFFFD")))
		for _, k := range []store.Key{
			key(""), key("\xff"), key(strings.Repeat("s", store.MaxSortBytes+1)),
			{Table: store.Records, Sort: "-"},
			{Table: store.Records, Part: strings.Repeat("p", store.MaxPartBytes+1), Sort: "-"},
		} {
			s.holds(store.Item{Key: k})
		}
	}},
	{"an unknown table is an error", func(s subject) {
		ctx, k := s.t.Context(), store.Key{Table: "unknown", Part: part, Sort: "-"}
		for call, err := range tryAll(ctx, s, k) {
			if err == nil {
				s.t.Errorf("%s succeeded", call)
			}
		}
	}},
	{"a cancelled context stops every call", func(s subject) {
		ctx, cancel := context.WithCancel(s.t.Context())
		cancel()
		for call, err := range tryAll(ctx, s, key("a")) {
			if !errors.Is(err, context.Canceled) {
				s.t.Errorf("%s: got %v, want %v", call, err, context.Canceled)
			}
		}
		s.holds(store.Item{Key: key("a")})
	}},
}

// tryAll calls each method of the interface on a key, and returns their errors.
func tryAll(ctx context.Context, s store.Store, k store.Key) map[string]error {
	errs := map[string]error{"Commit": s.Commit(ctx, put(k))}
	_, errs["Get"] = s.Get(ctx, k)
	_, errs["Query"] = store.Collect(s.Query(ctx, k.Table, store.Range{Part: k.Part}))
	_, errs["QueryIndex"] = store.Collect(s.QueryIndex(ctx, k.Table, store.ByDue, store.Range{Part: k.Part}))
	_, errs["Scan"] = store.Collect(s.Scan(ctx, k.Table))
	return errs
}
