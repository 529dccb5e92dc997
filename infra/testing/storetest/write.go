package storetest

import (
	"math"
	"slices"
	"time"

	"dpnic/core/store"
)

func fullBody() *store.Body {
	return &store.Body{
		Version: math.MaxInt64,
		Format:  7,
		Data:    []byte(`{ "z": "Дніпро <&> 🌻", "a": "\u0000\\" }`),
		Owner:   store.IndexKey{Part: "owner", Sort: "name"},
		Due:     store.IndexKey{Part: "shard", Sort: "time"},
		Expires: time.Date(2999, 1, 2, 3, 4, 5, 0, time.UTC),
	}
}

var writeRules = []rule{
	{"every field comes back as it was written", func(s subject) {
		s.aloneAndInCompany(func(s subject, k store.Key, with func(store.Write) []store.Write) {
			k.Part = "домен#'\"%_ ?"
			w := store.Write{Key: k, Body: fullBody(), Add: -3}
			s.commit(with(w)...)
			s.holds(item(w))
			equal(s, "scanned", item(w), Dump(s.t, s)[k])
			equal(s, "queried", []store.Item{item(w)}, collect(s, s.Query(s.t.Context(), k.Table, store.Range{Part: k.Part, From: k.Sort})))
		})
	}},
	{"a body is replaced as a whole, and the counter survives it", func(s subject) {
		s.aloneAndInCompany(func(s subject, k store.Key, with func(store.Write) []store.Write) {
			s.commit(store.Write{Key: k, Body: fullBody(), Add: 5})
			w := put(k)
			s.commit(with(w)...)
			s.holds(store.Item{Key: k, Body: *w.Body, Count: 5})
			w = store.Write{Key: k, Body: fullBody(), Add: 2}
			s.commit(with(w)...)
			s.holds(store.Item{Key: k, Body: *w.Body, Count: 7})
		})
	}},
	{"an add leaves the body and its version alone", func(s subject) {
		s.aloneAndInCompany(func(s subject, k store.Key, with func(store.Write) []store.Write) {
			b := fullBody()
			s.commit(store.Write{Key: k, Body: b})
			for _, add := range []int64{4, -10} {
				s.commit(with(store.Write{Key: k, If: store.Condition{Version: b.Version}, Add: add})...)
			}
			s.holds(store.Item{Key: k, Body: *b, Count: -6})
		})
	}},
	{"counters keep all 64 bits", func(s subject) {
		w := store.Write{Key: key("a"), Body: body("text"), Add: math.MaxInt64 - 2}
		s.commit(w)
		s.commit(store.Write{Key: w.Key, If: store.Condition{Exists: true}, Add: 1})
		s.holds(store.Item{Key: w.Key, Body: *w.Body, Count: math.MaxInt64 - 1})
	}},
	{"a delete removes the counter too, and may be repeated", func(s subject) {
		s.aloneAndInCompany(func(s subject, k store.Key, with func(store.Write) []store.Write) {
			s.commit(store.Write{Key: k, Body: fullBody(), Add: 5})
			for range 2 {
				s.commit(with(store.Write{Key: k, Delete: true})...)
				s.holds(store.Item{Key: k})
			}
			w := put(k)
			s.commit(w)
			s.holds(item(w))
		})
	}},
	{"expiry is kept in whole seconds", func(s subject) {
		w := put(key("a"))
		w.Body.Expires = time.Date(2999, 1, 2, 3, 4, 5, 999_999_999, time.FixedZone("east", 2*60*60))
		s.commit(w)
		equal(s, "expiry", time.Date(2999, 1, 2, 1, 4, 5, 0, time.UTC), s.get(w.Key)[0].Expires)
	}},
	{"an expired item stays readable until it is dropped", func(s subject) {
		w := put(key("a"))
		w.Body.Expires = time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC)
		s.commit(w)
		s.holds(item(w))
	}},
	{"an empty commit does nothing", func(s subject) {
		s.commit()
		equal(s, "the store", nil, Dump(s.t, s))
	}},
	{"a commit applies all its writes or none", func(s subject) {
		counted, deleted := put(key("counted")), put(key("deleted"))
		s.commit(counted, deleted)
		domain := store.Write{Key: store.Key{Table: store.Names, Part: "domain", Sort: "-"}, Body: fullBody()}
		task := put(store.Key{Table: store.Queues, Part: "task", Sort: "1"})
		writes := []store.Write{
			domain, task,
			{Key: counted.Key, If: store.Condition{Exists: true}, Add: 1},
			{Key: deleted.Key, Delete: true},
		}
		failing := store.Write{Key: key("missing"), If: store.Condition{Exists: true}}
		for at := range len(writes) + 1 {
			s.refuses(store.ErrConflict, slices.Insert(slices.Clone(writes), at, failing)...)
		}
		s.commit(writes...)
		equal(s, "the store", map[store.Key]store.Item{
			domain.Key:  item(domain),
			task.Key:    item(task),
			counted.Key: {Key: counted.Key, Body: *counted.Body, Count: 1},
		}, Dump(s.t, s))
	}},
}
