package storetest

import (
	"slices"
	"strconv"

	"dpnic/core/store"
)

var indexes = []store.Index{store.ByOwner, store.ByDue}

// indexed writes an item that is in both indexes, under part and indexSort.
func indexed(table store.Table, sort, indexSort string) store.Write {
	w := put(store.Key{Table: table, Part: part, Sort: sort})
	w.Body.Owner = store.IndexKey{Part: part, Sort: indexSort}
	w.Body.Due = w.Body.Owner
	return w
}

func (s subject) entries(table store.Table, index store.Index, r store.Range) []store.Entry {
	s.t.Helper()
	return collect(s, s.QueryIndex(s.t.Context(), table, index, r))
}

// overIndexes fills the indexes with sort keys, against the order of the
// items' own keys, and runs a check on each index.
func (s subject) overIndexes(sorts []string, check func(subject, func(subject, store.Range) []string)) {
	var writes []store.Write
	for i, sort := range sorts {
		writes = append(writes, indexed(store.Records, strconv.Itoa(99-i), sort))
	}
	s.commit(writes...)
	for _, index := range indexes {
		s.run(string(index), func(s subject) {
			check(s, func(s subject, r store.Range) []string {
				var sorts []string
				for _, e := range s.entries(store.Records, index, r) {
					sorts = append(sorts, e.Sort)
				}
				return sorts
			})
		})
	}
}

var indexRules = []rule{
	{"an index follows byte order", func(s subject) {
		s.overIndexes(byteOrder, func(s subject, sorts func(subject, store.Range) []string) {
			checkOrder(s, store.Range{Part: part, PageSize: 4}, byteOrder, sorts)
		})
	}},
	{"an index query gives one partition's entries within inclusive bounds", func(s subject) {
		s.overIndexes(rangeSorts, checkRanges)
	}},
	{"indexes are sparse and separate", func(s subject) {
		for _, table := range []store.Table{store.Names, store.Records} {
			owned, due := indexed(table, "owned", "1"), indexed(table, "due", "2")
			owned.Body.Due, due.Body.Owner = store.IndexKey{}, store.IndexKey{}
			s.commit(owned, due, put(store.Key{Table: table, Part: part, Sort: "neither"}))
			equal(s, "by owner", []store.Entry{{Key: owned.Key, Sort: "1"}}, s.entries(table, store.ByOwner, store.Range{Part: part}))
			equal(s, "by due", []store.Entry{{Key: due.Key, Sort: "2"}}, s.entries(table, store.ByDue, store.Range{Part: part}))
		}
	}},
	{"an entry follows its item", func(s subject) {
		k := key("a")
		for _, step := range []struct {
			name  string
			write store.Write
			want  []store.Entry
		}{
			{"created", indexed(k.Table, k.Sort, "1"), []store.Entry{{Key: k, Sort: "1"}}},
			{"counted", store.Write{Key: k, If: store.Condition{Exists: true}, Add: 1}, []store.Entry{{Key: k, Sort: "1"}}},
			{"moved", indexed(k.Table, k.Sort, "2"), []store.Entry{{Key: k, Sort: "2"}}},
			{"left out", put(k), nil},
			{"put back", indexed(k.Table, k.Sort, "3"), []store.Entry{{Key: k, Sort: "3"}}},
			{"deleted", store.Write{Key: k, Delete: true}, nil},
		} {
			s.commit(step.write)
			for _, index := range indexes {
				equal(s, step.name, step.want, s.entries(k.Table, index, store.Range{Part: part}))
			}
		}
	}},
	{"paging loses no entry among equal sort keys", func(s subject) {
		var want []string
		for i := range 6 {
			w := indexed(store.Names, strconv.Itoa(i%2), "same")
			w.Key.Part = strconv.Itoa(i / 2)
			s.commit(w)
			want = append(want, w.Key.Part+w.Key.Sort)
		}
		for _, reverse := range []bool{false, true} {
			var got []string
			for _, e := range s.entries(store.Names, store.ByDue, store.Range{Part: part, From: "same", To: "same", Reverse: reverse, PageSize: 1}) {
				got = append(got, e.Key.Part+e.Key.Sort)
			}
			slices.Sort(got) // Their order is not promised.
			equal(s, "entries", want, got)
		}
	}},
	{"a caller may take entries out of the index that it is reading", func(s subject) {
		for _, sort := range rangeSorts {
			s.commit(indexed(store.Names, sort, sort))
		}
		var seen []string
		for e, err := range s.QueryIndex(s.t.Context(), store.Names, store.ByDue, store.Range{Part: part, PageSize: 1}) {
			if err != nil {
				s.t.Fatal(err)
			}
			s.commit(put(e.Key))
			seen = append(seen, e.Sort)
		}
		equal(s, "entries", rangeSorts, seen)
	}},
	{"an index that does not exist is an error", func(s subject) {
		for table, index := range map[store.Table]store.Index{store.Queues: store.ByDue, store.Names: "unknown"} {
			if _, err := store.Collect(s.QueryIndex(s.t.Context(), table, index, store.Range{Part: part})); err == nil {
				s.t.Errorf("index %s of %s could be queried", index, table)
			}
		}
	}},
}
