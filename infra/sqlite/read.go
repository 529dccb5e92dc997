package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"iter"
	"strings"

	"dpnic/core/store"
)

type readStatements struct {
	get, scan             *sql.Stmt
	byKey, byOwner, byDue directions
}

// directions is one range query in either order.
type directions struct{ forward, reverse *sql.Stmt }

func (r *readStatements) prepare(ctx context.Context, db *sql.DB) error {
	// Each query starts just past a given row. None needs LIMIT, because an
	// index gives the order and SQLite finds a row only when it is asked for.
	const (
		items   = "SELECT " + itemColumns + " FROM items"
		byKey   = items + " WHERE tbl = ? AND part = ? AND sort BETWEEN ? AND ? AND sort <> ? ORDER BY sort"
		entries = "SELECT @_sort, part, sort FROM items INDEXED BY by_@ WHERE tbl = ? AND @_part = ? AND "
		forward = entries + "(@_sort, part, sort) > (?, ?, ?) AND @_sort <= ? ORDER BY @_sort, part, sort"
		reverse = entries + "(@_sort, part, sort) < (?, ?, ?) AND @_sort >= ? ORDER BY @_sort DESC, part DESC, sort DESC"
	)
	return prepareAll(ctx, db, map[**sql.Stmt]string{
		&r.get:             items + whereKey,
		&r.scan:            items + " WHERE tbl = ? AND (part, sort) > (?, ?) ORDER BY part, sort",
		&r.byKey.forward:   byKey,
		&r.byKey.reverse:   byKey + " DESC",
		&r.byOwner.forward: strings.ReplaceAll(forward, "@", "owner"),
		&r.byOwner.reverse: strings.ReplaceAll(reverse, "@", "owner"),
		&r.byDue.forward:   strings.ReplaceAll(forward, "@", "due"),
		&r.byDue.reverse:   strings.ReplaceAll(reverse, "@", "due"),
	})
}

// top is above every key, since SQLite orders any blob after all text.
var top = []byte{0xff}

func upperBound(r store.Range) any {
	if r.To == "" {
		return top
	}
	return r.To
}

// Get implements store.Store.
func (s *Store) Get(ctx context.Context, keys ...store.Key) ([]store.Item, error) {
	items := make([]store.Item, len(keys))
	for i, key := range keys {
		if err := checkTable(key.Table); err != nil {
			return nil, err
		}
		found, err := fetch(ctx, s.reads.get, 1, itemReader(key.Table), key.Table, key.Part, key.Sort)
		if err != nil {
			return nil, fmt.Errorf("get %.200v: %w", key, err)
		}
		items[i].Key = key
		if len(found) > 0 {
			items[i] = found[0]
		}
	}
	return items, nil
}

// Query implements store.Store.
func (s *Store) Query(ctx context.Context, table store.Table, r store.Range) iter.Seq2[store.Item, error] {
	return paged(table, r.PageSize, func(last store.Item, size int) ([]store.Item, error) {
		stmt, from, to, past := s.reads.byKey.forward, r.From, upperBound(r), last.Key.Sort
		if r.Reverse {
			stmt = s.reads.byKey.reverse
			if past != "" {
				to = past
			}
		} else {
			from = cmp.Or(past, from)
		}
		return fetch(ctx, stmt, size, itemReader(table), table, r.Part, from, to, past)
	})
}

// QueryIndex implements store.Store. Its entries are never stale.
func (s *Store) QueryIndex(ctx context.Context, table store.Table, index store.Index, r store.Range) iter.Seq2[store.Entry, error] {
	stmts, ok := map[store.Index]directions{store.ByOwner: s.reads.byOwner, store.ByDue: s.reads.byDue}[index]
	return paged(table, r.PageSize, func(last store.Entry, size int) ([]store.Entry, error) {
		if !ok || table == store.Queues {
			return nil, fmt.Errorf("there is no index %q", index)
		}
		// Entries may share a sort key, so the position includes the item's key.
		stmt, end := stmts.forward, upperBound(r)
		past := [3]any{r.From, "", ""}
		if r.Reverse {
			stmt, end = stmts.reverse, r.From
			past = [3]any{upperBound(r), top, top}
		}
		if last != (store.Entry{}) {
			past = [3]any{last.Sort, last.Key.Part, last.Key.Sort}
		}
		return fetch(ctx, stmt, size, entryReader(table), table, r.Part, past[0], past[1], past[2], end)
	})
}

// Scan implements store.Store.
func (s *Store) Scan(ctx context.Context, table store.Table) iter.Seq2[store.Item, error] {
	return paged(table, 0, func(last store.Item, size int) ([]store.Item, error) {
		return fetch(ctx, s.reads.scan, size, itemReader(table), table, last.Key.Part, last.Key.Sort)
	})
}
