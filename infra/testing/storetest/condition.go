package storetest

import "dpnic/core/store"

// The item that conditionCases are tried on. A float could not tell its
// version from the next.
const (
	heldVersion store.Version = 1<<62 + 1
	heldCount   int64         = 5
)

var conditionCases = []struct {
	name string
	cond store.Condition
	// Whether it holds of the item, and of a missing one.
	present, missing bool
}{
	{"absent", store.Condition{Absent: true}, false, true},
	{"exists", store.Condition{Exists: true}, true, false},
	{"same version", store.Condition{Version: heldVersion}, true, false},
	{"other version", store.Condition{Version: heldVersion + 1}, false, false},
	{"at least zero", store.Condition{AtLeast: new(int64(0))}, true, false},
	{"at least the count", store.Condition{AtLeast: new(heldCount)}, true, false},
	{"at least more", store.Condition{AtLeast: new(heldCount + 1)}, false, false},
	{"at most the count", store.Condition{AtMost: new(heldCount)}, true, false},
	{"at most less", store.Condition{AtMost: new(heldCount - 1)}, false, false},
	{"all hold", store.Condition{Exists: true, Version: heldVersion, AtLeast: new(heldCount), AtMost: new(heldCount)}, true, false},
	{"all but one hold", store.Condition{Exists: true, Version: heldVersion, AtLeast: new(heldCount), AtMost: new(int64(0))}, false, false},
}

var conditionRules = []rule{
	{"a condition guards a body", guards(store.Write{Body: body("new")}, func(it store.Item, w store.Write) store.Item {
		it.Body = *w.Body
		return it
	})},
	{"a condition guards an add, and sees the counter before it", guards(store.Write{Add: -1}, func(it store.Item, _ store.Write) store.Item {
		it.Count--
		return it
	})},
	{"a condition guards a delete", guards(store.Write{Delete: true}, func(it store.Item, _ store.Write) store.Item {
		return store.Item{Key: it.Key}
	})},
	{"a bare condition writes nothing", guards(store.Write{}, func(it store.Item, _ store.Write) store.Item {
		return it
	})},
	{"a counter that was never added to is zero", func(s subject) {
		s.commit(put(key("a")))
		s.refuses(store.ErrConflict, store.Write{Key: key("a"), If: store.Condition{AtLeast: new(int64(1))}, Add: -1})
		s.commit(store.Write{Key: key("a"), If: store.Condition{AtLeast: new(int64(0)), AtMost: new(int64(0))}, Delete: true})
		s.holds(store.Item{Key: key("a")})
	}},
	{"an item made again cannot pass for its old self", func(s subject) {
		old := put(key("a"))
		s.commit(old)
		s.commit(store.Write{Key: old.Key, Delete: true})
		s.commit(put(old.Key))
		s.refuses(store.ErrConflict, store.Write{Key: old.Key, If: store.Unchanged(item(old)), Delete: true})
	}},
}

// guards tries a kind of write under every condition. effect says what it does when allowed.
func guards(kind store.Write, effect func(store.Item, store.Write) store.Item) func(subject) {
	return func(s subject) {
		s.aloneAndInCompany(func(s subject, k store.Key, with func(store.Write) []store.Write) {
			held := store.Write{Key: k, Body: body("old"), Add: heldCount}
			held.Body.Version = heldVersion
			for _, c := range conditionCases {
				w := kind
				w.Key, w.If = k, c.cond
				if w.Add != 0 && !c.cond.NeedsItem() {
					continue // That is over a limit.
				}
				try := func(s subject, before store.Item, allowed bool) {
					if !allowed {
						s.refuses(store.ErrConflict, with(w)...)
						return
					}
					s.commit(with(w)...)
					s.holds(effect(before, w))
				}
				s.run(c.name+", present", func(s subject) {
					s.commit(store.Write{Key: k, Delete: true})
					s.commit(held)
					try(s, item(held), c.present)
				})
				s.run(c.name+", missing", func(s subject) {
					s.commit(store.Write{Key: k, Delete: true})
					try(s, store.Item{Key: k}, c.missing)
				})
			}
		})
	}
}
