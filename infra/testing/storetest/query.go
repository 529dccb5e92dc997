package storetest

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"dpnic/core/store"
)

// byteOrder is sorted by UTF-8 bytes, unlike by number, by letter or by UTF-16.
var byteOrder = []string{" ", "#", "09", "10", "9", "B", "Z", "a", "a ", "a#b", "a-b", "a.b", "ab", "b", "é", "я", "і", "\uFF5E", "🌻"}

// rangeSorts are the sort keys that rangeCases select from.
var rangeSorts = []string{"b", "d", "da", "f"}

var rangeCases = []struct {
	name, from, to string
	want           []string
}{
	{"open", "", "", rangeSorts},
	{"from a row", "d", "", []string{"d", "da", "f"}},
	{"to a row", "", "d", []string{"b", "d"}},
	{"between rows", "d", "f", []string{"d", "da", "f"}},
	{"between gaps", "c", "e", []string{"d", "da"}},
	{"one row", "d", "d", []string{"d"}},
	{"in a gap", "c", "cz", nil},
	{"inverted", "f", "b", nil},
	{"to a bound that is not text", "d", "d\xff", []string{"d", "da"}},
	{"from an overlong bound", strings.Repeat("d", store.MaxSortBytes+1), "", []string{"f"}},
}

// checkRanges tries rangeCases in both directions and with several page sizes.
// sorts returns the sort keys in a range.
func checkRanges(s subject, sorts func(subject, store.Range) []string) {
	for _, c := range rangeCases {
		s.run(c.name, func(s subject) {
			for _, size := range []int{0, 1, 2} {
				checkOrder(s, store.Range{Part: part, From: c.from, To: c.to, PageSize: size}, c.want, sorts)
			}
		})
	}
	equal(s, "an unused partition", nil, sorts(s, store.Range{Part: "unused"}))
	equal(s, "a nameless partition", nil, sorts(s, store.Range{}))
}

func checkOrder(s subject, r store.Range, want []string, sorts func(subject, store.Range) []string) {
	s.t.Helper()
	equal(s, fmt.Sprintf("in pages of %d", r.PageSize), want, sorts(s, r))
	r.Reverse = true
	equal(s, fmt.Sprintf("in reverse pages of %d", r.PageSize), reversed(want), sorts(s, r))
}

func reversed(sorts []string) []string {
	sorts = slices.Clone(sorts)
	slices.Reverse(sorts)
	return sorts
}

func itemSorts(s subject, r store.Range) []string {
	s.t.Helper()
	var sorts []string
	for _, it := range collect(s, s.Query(s.t.Context(), store.Records, r)) {
		sorts = append(sorts, it.Key.Sort)
	}
	return sorts
}

func (s subject) putSorts(sorts []string) {
	s.t.Helper()
	var writes []store.Write
	for _, sort := range sorts {
		writes = append(writes, put(key(sort)))
	}
	s.commit(writes...)
}

func leaveEarly[T any](s subject, seq iter.Seq2[T, error]) {
	s.t.Helper()
	for _, err := range seq {
		if err != nil {
			s.t.Fatalf("read: %v", err)
		}
		break
	}
}

var queryRules = []rule{
	{"a query follows byte order", func(s subject) {
		s.putSorts(reversed(byteOrder))
		checkOrder(s, store.Range{Part: part, PageSize: 4}, byteOrder, itemSorts)
	}},
	{"a query gives one partition's rows within inclusive bounds", func(s subject) {
		s.putSorts(rangeSorts)
		s.commit(put(store.Key{Table: store.Records, Part: part + "2", Sort: "d"}), put(store.Key{Table: store.Names, Part: part, Sort: "d"}))
		checkRanges(s, itemSorts)
	}},
	{"queries and scans continue past any page", func(s subject) {
		// This is over DynamoDB's 1 MB, and over SQLite's default page of rows.
		writes := puts(300, 4<<10)
		var want []store.Item
		for _, w := range writes {
			s.commit(w)
			want = append(want, item(w))
		}
		equal(s, "queried", want, collect(s, s.Query(s.t.Context(), store.Records, store.Range{Part: part})))
		scanned := collect(s, s.Scan(s.t.Context(), store.Records))
		slices.SortFunc(scanned, func(a, b store.Item) int { return strings.Compare(a.Key.Sort, b.Key.Sort) })
		equal(s, "scanned", want, scanned)
	}},
	{"a sequence may be left early and started again", func(s subject) {
		s.commit(indexed(store.Records, "a", "1"), indexed(store.Records, "b", "2"))
		ctx, r := s.t.Context(), store.Range{Part: part, PageSize: 1}
		items, entries, scan := s.Query(ctx, store.Records, r), s.QueryIndex(ctx, store.Records, store.ByOwner, r), s.Scan(ctx, store.Records)
		// A connection that leaked each time would soon leave none.
		for range 20 {
			leaveEarly(s, items)
			leaveEarly(s, entries)
			leaveEarly(s, scan)
		}
		equal(s, "rows", []int{2, 2, 2}, []int{len(collect(s, items)), len(collect(s, entries)), len(collect(s, scan))})
	}},
	{"a caller may delete the rows that it is given", func(s subject) {
		s.putSorts(byteOrder)
		var seen []string
		for it, err := range s.Query(s.t.Context(), store.Records, store.Range{Part: part, PageSize: 2}) {
			if err != nil {
				s.t.Fatal(err)
			}
			s.commit(store.Write{Key: it.Key, If: store.Unchanged(it), Delete: true})
			s.holds(store.Item{Key: it.Key})
			seen = append(seen, it.Key.Sort)
		}
		equal(s, "rows", byteOrder, seen)
	}},
	{"queries nest deeper than any pool of connections", func(s subject) {
		s.commit(put(key("a")))
		const deepest = 70
		var descend func(depth int) int
		descend = func(depth int) int {
			for _, err := range s.Query(s.t.Context(), store.Records, store.Range{Part: part}) {
				if err != nil {
					s.t.Fatal(err)
				}
				if depth < deepest {
					depth = descend(depth + 1)
				}
			}
			return depth
		}
		equal(s, "depth", deepest, descend(0))
	}},
}
