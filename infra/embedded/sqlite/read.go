package sqlite

import (
	"cmp"
	"context"
	"database/sql/driver"
	"fmt"
	"iter"
	"strings"

	"dpnic/core/store"
)

// Each query starts just past a given row. None needs LIMIT, because an index
// gives the order and SQLite finds a row only when it is asked for.
const (
	selectItems = "SELECT " + itemColumns + " FROM items"
	scanItems   = selectItems + " WHERE tbl = ? AND (part, sort) > (?, ?) ORDER BY part, sort"
	byKey       = selectItems + " WHERE tbl = ? AND part = ? AND sort BETWEEN ? AND ? AND sort <> ? ORDER BY sort"
)

// directions is one range query in either order.
type directions struct{ forward, reverse string }

var byIndex = map[store.Index]directions{store.ByOwner: indexQueries("owner"), store.ByDue: indexQueries("due")}

func indexQueries(name string) directions {
	const (
		entries = "SELECT @_sort, part, sort FROM items INDEXED BY by_@ WHERE tbl = ? AND @_part = ? AND "
		forward = entries + "(@_sort, part, sort) > (?, ?, ?) AND @_sort <= ? ORDER BY @_sort, part, sort"
		reverse = entries + "(@_sort, part, sort) < (?, ?, ?) AND @_sort >= ? ORDER BY @_sort DESC, part DESC, sort DESC"
	)
	return directions{strings.ReplaceAll(forward, "@", name), strings.ReplaceAll(reverse, "@", name)}
}

// top is above every key, since SQLite orders any blob after all text.
var top = []byte{0xff}

func upperBound(r store.Range) driver.Value {
	if r.To == "" {
		return top
	}
	return r.To
}

// Query implements store.Store.
func (s *Store) Query(ctx context.Context, table store.Table, r store.Range) iter.Seq2[store.Item, error] {
	return paged(table, r.PageSize, func(last store.Item, size int) ([]store.Item, error) {
		query, from, to, past := byKey, r.From, upperBound(r), last.Key.Sort
		if r.Reverse {
			query = byKey + " DESC"
			if past != "" {
				to = past
			}
		} else {
			from = cmp.Or(past, from)
		}
		return fetch(ctx, s, query, size, readItem, table, r.Part, from, to, past)
	})
}

// QueryIndex implements store.Store. Its entries are never stale.
func (s *Store) QueryIndex(ctx context.Context, table store.Table, index store.Index, r store.Range) iter.Seq2[store.Entry, error] {
	queries, ok := byIndex[index]
	return paged(table, r.PageSize, func(last store.Entry, size int) ([]store.Entry, error) {
		if !ok || table == store.Queues {
			return nil, fmt.Errorf("there is no index %q", index)
		}
		// Entries may share a sort key, so the position includes the item's key.
		query, end := queries.forward, upperBound(r)
		past := [3]driver.Value{r.From, "", ""}
		if r.Reverse {
			query, end = queries.reverse, r.From
			past = [3]driver.Value{upperBound(r), top, top}
		}
		if last != (store.Entry{}) {
			past = [3]driver.Value{last.Sort, last.Key.Part, last.Key.Sort}
		}
		return fetch(ctx, s, query, size, readEntry, table, r.Part, past[0], past[1], past[2], end)
	})
}

// Scan implements store.Store.
func (s *Store) Scan(ctx context.Context, table store.Table) iter.Seq2[store.Item, error] {
	return paged(table, 0, func(last store.Item, size int) ([]store.Item, error) {
		return fetch(ctx, s, scanItems, size, readItem, table, last.Key.Part, last.Key.Sort)
	})
}
