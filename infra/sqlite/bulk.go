package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	driver "modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"dpnic/core/store"
)

// bulkCacheKiB holds the index pages that a large commit touches at random,
// each of which would otherwise be written to the log many times.
const bulkCacheKiB = 96 << 10

// CommitBulk is Commit for any number of writes, for an import. Each is still
// held to the limits on an item. It does not signal Changes.
func (s *Store) CommitBulk(ctx context.Context, writes ...store.Write) error {
	for i, w := range writes {
		if err := errors.Join(store.Validate(writes[i:i+1]), checkTable(w.Key.Table)); err != nil {
			return err
		}
	}
	return transact(ctx, s.writer, func(ctx context.Context, tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, fmt.Sprintf("PRAGMA cache_size = -%d", bulkCacheKiB)); err != nil {
			return err
		}
		// The primary key checks for absence, which saves a query.
		insert, err := tx.PrepareContext(ctx, "INSERT INTO items (tbl, "+itemColumns+") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")
		if err != nil {
			return err
		}
		defer func() { _ = insert.Close() }()
		for _, w := range writes {
			if w.If.Absent && w.Body != nil {
				err = insertNew(ctx, insert, w)
			} else if err = s.check(ctx, tx, w); err == nil {
				err = s.apply(ctx, tx, w)
			}
			if err != nil {
				return fmt.Errorf("write %v: %w", w.Key, err)
			}
		}
		return nil
	})
}

func insertNew(ctx context.Context, insert *sql.Stmt, w store.Write) error {
	k, b := w.Key, w.Body
	// The driver's own types spare each argument a conversion by reflection.
	args := []any{string(k.Table), k.Part, k.Sort, int64(b.Version), w.Add, int64(b.Format), nil, nil, nil, nil, nil, string(b.Data)}
	if b.Owner.Part != "" {
		args[6], args[7] = b.Owner.Part, b.Owner.Sort
	}
	if b.Due.Part != "" {
		args[8], args[9] = b.Due.Part, b.Due.Sort
	}
	if !b.Expires.IsZero() {
		args[10] = b.Expires.Unix()
	}
	_, err := insert.ExecContext(ctx, args...)
	if e, ok := errors.AsType[*driver.Error](err); ok && e.Code() == codes.SQLITE_CONSTRAINT_PRIMARYKEY {
		return fmt.Errorf("%w: it exists", store.ErrConflict)
	}
	return err
}

// Snapshot writes a copy of the store as of one instant to a new file, while
// others go on using the store. The copy gets the default mode, so its folder must be private.
func (s *Store) Snapshot(ctx context.Context, path string) error {
	// It takes no write lock, but the readers' connections refuse it.
	if _, err := s.writer.ExecContext(ctx, "VACUUM INTO ?", path); err != nil {
		return fmt.Errorf("take a snapshot in %s: %w", path, translate(err))
	}
	return nil
}
