package storetest

import (
	"fmt"
	"strings"

	"dpnic/core/store"
)

// largeItem is near store.MaxItemBytes, yet under moto's 405,000 bytes.
const largeItem = 390 << 10

// puts returns n writes, in order of their keys, whose data has about size bytes each.
func puts(n, size int) []store.Write {
	writes := make([]store.Write, n)
	for i := range writes {
		writes[i] = store.Write{Key: key(fmt.Sprintf("%04d", i)), Body: body(strings.Repeat("x", size))}
	}
	return writes
}

var limitRules = []rule{
	{"a commit has at most 100 writes", func(s subject) {
		s.refuses(store.ErrLimit, puts(store.MaxWrites+1, 1)...)
		s.commit(puts(store.MaxWrites, 1)...)
		equal(s, "items", store.MaxWrites, len(Dump(s.t, s)))
	}},
	{"a commit touches each item once", func(s subject) {
		s.refuses(store.ErrLimit, put(key("a")), store.Write{Key: key("a"), If: store.Condition{Absent: true}})
	}},
	{"an item has at most 400 KB", func(s subject) {
		s.refuses(store.ErrLimit, puts(1, store.MaxItemBytes)...)
		w := puts(1, largeItem)[0]
		s.commit(w)
		s.holds(item(w))
	}},
	{"a commit has at most 4 MB", func(s subject) {
		const most = store.MaxCommitBytes / largeItem
		s.refuses(store.ErrLimit, puts(most+1, largeItem)...)
		s.commit(puts(most, largeItem)...)
		equal(s, "items", most, len(Dump(s.t, s)))
	}},
	{"keys are neither empty nor overlong", func(s subject) {
		// Two bytes a letter, as the limits count bytes.
		longest := store.IndexKey{Part: strings.Repeat("ї", store.MaxPartBytes/2), Sort: strings.Repeat("ї", store.MaxSortBytes/2)}
		write := func(k, owner, due store.IndexKey) store.Write {
			w := put(store.Key{Table: store.Records, Part: k.Part, Sort: k.Sort})
			w.Body.Owner, w.Body.Due = owner, due
			return w
		}
		for _, bad := range []store.IndexKey{
			{Part: "p"}, {Sort: "s"}, {Part: longest.Part + "p", Sort: "s"}, {Part: "p", Sort: longest.Sort + "s"},
		} {
			s.refuses(store.ErrLimit, write(bad, longest, longest))
			s.refuses(store.ErrLimit, write(longest, bad, longest))
			s.refuses(store.ErrLimit, write(longest, longest, bad))
		}
		w := write(longest, longest, longest)
		s.commit(w)
		s.holds(item(w))
	}},
	{"a write that makes no sense is refused", func(s subject) {
		k, exists := key("a"), store.Condition{Exists: true}
		s.commit(put(k))
		for name, w := range map[string]store.Write{
			"absent and existing":         {Key: k, If: store.Condition{Absent: true, Exists: true}},
			"deleted and written":         {Key: k, Delete: true, Body: body("text")},
			"deleted and counted":         {Key: k, If: exists, Delete: true, Add: 1},
			"counted without a condition": {Key: k, Add: 1},
			"nothing at all":              {Key: k},
			"no version":                  {Key: k, Body: &store.Body{Data: []byte("1")}},
			"no data":                     {Key: k, Body: &store.Body{Version: 1}},
		} {
			s.run(name, func(s subject) { s.refuses(store.ErrLimit, put(key("b")), w) })
		}
	}},
}
