package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	"dpnic/core/store"
)

type writeStatements struct {
	state, put, add, remove, expire *sql.Stmt
}

const whereKey = " WHERE tbl = ? AND part = ? AND sort = ?"

func (w *writeStatements) prepare(ctx context.Context, db *sql.DB) error {
	return prepareAll(ctx, db, map[**sql.Stmt]string{
		&w.state: "SELECT version, count FROM items" + whereKey,
		&w.put: `INSERT INTO items (tbl, ` + itemColumns + `) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
			ON CONFLICT DO UPDATE SET
				version = excluded.version, count = count + excluded.count, format = excluded.format,
				owner_part = excluded.owner_part, owner_sort = excluded.owner_sort,
				due_part = excluded.due_part, due_sort = excluded.due_sort,
				expires = excluded.expires, data = excluded.data`,
		&w.add:    "UPDATE items SET count = count + ?" + whereKey,
		&w.remove: "DELETE FROM items" + whereKey,
		&w.expire: "DELETE FROM items WHERE rowid IN (SELECT rowid FROM items WHERE expires < ? LIMIT ?)",
	})
}

// Commit implements store.Store.
func (s *Store) Commit(ctx context.Context, writes ...store.Write) error {
	if err := store.Validate(writes); err != nil || len(writes) == 0 {
		return err
	}
	err := transact(ctx, s.writer, func(ctx context.Context, tx *sql.Tx) error {
		for _, w := range writes {
			if err := s.check(ctx, tx, w); err != nil {
				return err
			}
			if err := s.apply(ctx, tx, w); err != nil {
				return fmt.Errorf("write %v: %w", w.Key, err)
			}
		}
		return nil
	})
	if err == nil && slices.ContainsFunc(writes, queuesWork) {
		select {
		case s.changes <- struct{}{}:
		default: // A signal is already waiting.
		}
	}
	return err
}

// Changes stands in for DynamoDB's stream. It is signalled after a commit
// through this Store has put a body into store.Queues. Signals merge, each
// goes to one receiver, and other processes send none.
func (s *Store) Changes() <-chan struct{} { return s.changes }

func queuesWork(w store.Write) bool { return w.Key.Table == store.Queues && w.Body != nil }

func (s *Store) check(ctx context.Context, tx *sql.Tx, w store.Write) error {
	if err := checkTable(w.Key.Table); err != nil || w.If == (store.Condition{}) {
		return err
	}
	var it store.Item
	row := tx.StmtContext(ctx, s.writes.state).QueryRowContext(ctx, w.Key.Table, w.Key.Part, w.Key.Sort)
	if err := row.Scan(&it.Version, &it.Count); err != nil && !errors.Is(err, sql.ErrNoRows) {
		return fmt.Errorf("check %v: %w", w.Key, err)
	}
	if !w.If.Holds(it) {
		return fmt.Errorf("%w: the condition on %v failed", store.ErrConflict, w.Key)
	}
	return nil
}

func (s *Store) apply(ctx context.Context, tx *sql.Tx, w store.Write) error {
	exec := func(stmt *sql.Stmt, args ...any) error {
		_, err := tx.StmtContext(ctx, stmt).ExecContext(ctx, args...)
		return err
	}
	switch k, b := w.Key, w.Body; {
	case w.Delete:
		return exec(s.writes.remove, k.Table, k.Part, k.Sort)
	case b != nil:
		expires := sql.NullInt64{Int64: b.Expires.Unix(), Valid: !b.Expires.IsZero()}
		return exec(s.writes.put, k.Table, k.Part, k.Sort, b.Version, w.Add, b.Format,
			orNull(b.Owner.Part), orNull(b.Owner.Sort), orNull(b.Due.Part), orNull(b.Due.Sort),
			expires, string(b.Data))
	case w.Add != 0:
		return exec(s.writes.add, w.Add, k.Table, k.Part, k.Sort)
	}
	return nil
}

func orNull(s string) sql.NullString { return sql.NullString{String: s, Valid: s != ""} }

// expireBatch keeps a large backlog from holding up commits.
const expireBatch = 500

// Expire drops the items whose Expires is before now, as DynamoDB's time to live does.
func (s *Store) Expire(ctx context.Context, now time.Time) error {
	for {
		var dropped int64
		err := transact(ctx, s.writer, func(ctx context.Context, tx *sql.Tx) error {
			result, err := tx.StmtContext(ctx, s.writes.expire).ExecContext(ctx, now.Unix(), expireBatch)
			if err == nil {
				dropped, err = result.RowsAffected()
			}
			return err
		})
		if err != nil {
			return fmt.Errorf("drop expired items: %w", err)
		}
		if dropped < expireBatch {
			return nil
		}
	}
}
