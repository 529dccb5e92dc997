package sqlite

import (
	"context"
	"database/sql/driver"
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

// fetch reads up to limit rows of a table.
func fetch[T any](ctx context.Context, s *Store, query string, limit int, read func(row, store.Table) T, table store.Table, args ...driver.Value) ([]T, error) {
	var page []T
	err := s.readers.use(ctx, func(c *conn) error {
		return c.each(query, append([]driver.Value{string(table)}, args...), limit, func(r row) error {
			page = append(page, read(r, table))
			return nil
		})
	})
	return page, err
}

// row is a row of a result. The table is STRICT, so a column has its type or
// is NULL, which reads as the zero value.
type row []driver.Value

func (r row) int(i int) int64 {
	n, _ := r[i].(int64)
	return n
}

func (r row) text(i int) string {
	s, _ := r[i].(string)
	return s
}

const (
	// As a blob, the data comes from the driver as bytes, and needs no second copy.
	valueColumns = "version, count, format, owner_part, owner_sort, due_part, due_sort, expires, CAST(data AS BLOB)"
	itemColumns  = valueColumns + ", part, sort"
)

// item reads valueColumns.
func (r row) item(key store.Key) store.Item {
	it := store.Item{Key: key, Count: r.int(1), Body: store.Body{
		Version: store.Version(r.int(0)), Format: int(r.int(2)),
		Owner: store.IndexKey{Part: r.text(3), Sort: r.text(4)},
		Due:   store.IndexKey{Part: r.text(5), Sort: r.text(6)},
	}}
	if r[7] != nil {
		it.Expires = time.Unix(r.int(7), 0).UTC()
	}
	it.Data, _ = r[8].([]byte)
	return it
}

// readItem reads itemColumns.
func readItem(r row, table store.Table) store.Item {
	return r.item(store.Key{Table: table, Part: r.text(9), Sort: r.text(10)})
}

func readEntry(r row, table store.Table) store.Entry {
	return store.Entry{Sort: r.text(0), Key: store.Key{Table: table, Part: r.text(1), Sort: r.text(2)}}
}
