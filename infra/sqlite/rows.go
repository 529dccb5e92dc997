package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"
	"time"

	"dpnic/core/store"
)

const defaultPageSize = 256

// paged yields the rows of one page after another. next gets the last row
// yielded, at first the zero value. No connection is held while yielding: a
// caller that used the store meanwhile could otherwise exhaust the pool, and a
// slow one would keep the log from being checkpointed.
func paged[T any](table store.Table, size int, next func(last T, size int) ([]T, error)) iter.Seq2[T, error] {
	if size <= 0 {
		size = defaultPageSize
	}
	return func(yield func(T, error) bool) {
		var last, none T
		if err := checkTable(table); err != nil {
			yield(none, err)
			return
		}
		for {
			page, err := next(last, size)
			if err != nil {
				yield(none, fmt.Errorf("read %s: %w", table, err))
				return
			}
			for _, last = range page {
				if !yield(last, nil) {
					return
				}
			}
			if len(page) < size {
				return
			}
		}
	}
}

// fetch reads up to limit rows.
func fetch[T any](ctx context.Context, stmt *sql.Stmt, limit int, read func(*sql.Rows) (T, error), args ...any) ([]T, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// Watching for cancellation costs goroutines, and more time than a page takes.
	rows, err := stmt.QueryContext(context.WithoutCancel(ctx), args...)
	if err != nil {
		return nil, translate(err)
	}
	var page []T
	for err == nil && len(page) < limit && rows.Next() {
		var row T
		row, err = read(rows)
		page = append(page, row)
	}
	return page, translate(errors.Join(err, rows.Err(), rows.Close()))
}

const itemColumns = "part, sort, version, count, format, owner_part, owner_sort, due_part, due_sort, expires, data"

func itemReader(table store.Table) func(*sql.Rows) (store.Item, error) {
	return func(rows *sql.Rows) (store.Item, error) {
		var (
			it                                     = store.Item{Key: store.Key{Table: table}}
			ownerPart, ownerSort, duePart, dueSort sql.NullString
			expires                                sql.NullInt64
		)
		err := rows.Scan(&it.Key.Part, &it.Key.Sort, (*int64)(&it.Version), &it.Count, &it.Format,
			&ownerPart, &ownerSort, &duePart, &dueSort, &expires, &it.Data)
		it.Owner = store.IndexKey{Part: ownerPart.String, Sort: ownerSort.String}
		it.Due = store.IndexKey{Part: duePart.String, Sort: dueSort.String}
		if expires.Valid {
			it.Expires = time.Unix(expires.Int64, 0).UTC()
		}
		return it, err
	}
}

func entryReader(table store.Table) func(*sql.Rows) (store.Entry, error) {
	return func(rows *sql.Rows) (store.Entry, error) {
		e := store.Entry{Key: store.Key{Table: table}}
		err := rows.Scan(&e.Sort, &e.Key.Part, &e.Key.Sort)
		return e, err
	}
}
