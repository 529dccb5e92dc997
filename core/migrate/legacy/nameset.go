package legacy

import (
	"bytes"
	"hash/maphash"
	"slices"
)

// nameSet numbers names in the order of their arrival. It takes about half the
// memory of a map and has no pointers for the collector to follow.
type nameSet struct {
	text []byte // the names, end to end
	ends []int
	// table is a hash table with linear probing. It holds a name's number plus one.
	table []int32
}

var nameSeed = maphash.MakeSeed()

func (s *nameSet) name(n int32) []byte {
	if n == 0 {
		return s.text[:s.ends[0]]
	}
	return s.text[s.ends[n-1]:s.ends[n]]
}

// cell returns the table's cell for a name, which holds 0 if the name is new.
func (s *nameSet) cell(name string) *int32 {
	for i := maphash.String(nameSeed, name); ; i++ {
		if c := &s.table[i%uint64(len(s.table))]; *c == 0 || string(s.name(*c-1)) == name {
			return c
		}
	}
}

func (s *nameSet) find(name string) (n int32, found bool) {
	if len(s.table) == 0 {
		return 0, false
	}
	n = *s.cell(name) - 1
	return n, n >= 0
}

func (s *nameSet) add(name string) (n int32, isNew bool) {
	if 3*len(s.ends) >= 2*len(s.table) {
		s.table = make([]int32, max(8, 2*len(s.table)))
		for n := range int32(len(s.ends)) {
			*s.cell(string(s.name(n))) = n + 1
		}
	}
	c := s.cell(name)
	if isNew = *c == 0; isNew {
		s.text = append(s.text, name...)
		s.ends = append(s.ends, len(s.text))
		*c = int32(len(s.ends))
	}
	return *c - 1, isNew
}

// sorted returns the numbers in the order of the names.
func (s *nameSet) sorted() []int32 {
	order := make([]int32, len(s.ends))
	for n := range order {
		order[n] = int32(n)
	}
	slices.SortFunc(order, func(a, b int32) int { return bytes.Compare(s.name(a), s.name(b)) })
	return order
}
