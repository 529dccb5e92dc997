// Package sqlite keeps the registry's store in one SQLite file, for a registry
// that runs on a single machine. Several processes may have the file open.
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
	"time"

	driver "modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"dpnic/core/store"
)

// Store is a store.Store in a SQLite file.
type Store struct {
	// SQLite admits one writer at a time. Queueing for a single connection is
	// fairer and quicker than polling for the file's lock.
	writer  *sql.DB
	readers *sql.DB
	reads   readStatements
	writes  writeStatements
	changes chan struct{}
}

var _ store.Store = (*Store)(nil)

// Option changes how a store is opened.
type Option func(*settings)

type settings struct {
	synchronous string
	// lockWait is how long to wait for another process before store.ErrBusy.
	lockWait time.Duration
}

// WithoutSync skips flushing to disk, so a power cut may corrupt the file. It is for tests.
func WithoutSync() Option { return func(s *settings) { s.synchronous = "OFF" } }

// Open opens the store at path, creating the file, but not its directory, if need be.
func Open(ctx context.Context, path string, options ...Option) (*Store, error) {
	set := settings{synchronous: "FULL", lockWait: 5 * time.Second}
	for _, option := range options {
		option(&set)
	}
	s, err := open(ctx, path, set)
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	return s, nil
}

func open(ctx context.Context, path string, set settings) (*Store, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if err := createPrivate(path); err != nil {
		return nil, err
	}
	// A transaction that took the lock only at its first write could not wait for it.
	writer, err := pool(path, 1, set, url.Values{"_txlock": {"immediate"}})
	if err != nil {
		return nil, err
	}
	readers, err := pool(path, max(4, runtime.GOMAXPROCS(0)), set, url.Values{"_query_only": {"1"}})
	if err != nil {
		return nil, errors.Join(err, writer.Close())
	}
	s := &Store{writer: writer, readers: readers, changes: make(chan struct{}, 1)}
	// Of two processes that set up a new file together, one is refused without waiting.
	err = store.Retry(ctx, func() error { return translate(migrate(ctx, writer)) })
	if err == nil {
		err = errors.Join(s.reads.prepare(ctx, readers), s.writes.prepare(ctx, writer))
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Close waits for running statements and closes the file.
func (s *Store) Close() error {
	// The writer goes last, because the last connection folds the log into the file.
	return errors.Join(s.readers.Close(), s.writer.Close())
}

// creating keeps other goroutines from opening a file until createPrivate has
// closed it: closing any descriptor drops all the process's POSIX locks on a file.
var creating sync.Mutex

// createPrivate makes a missing file that only its owner can read. SQLite
// gives the same mode to the -wal and -shm files.
func createPrivate(path string) error {
	creating.Lock()
	defer creating.Unlock()
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return f.Close()
}

func pool(path string, size int, set settings, params url.Values) (*sql.DB, error) {
	params.Set("_synchronous", set.synchronous)
	params.Set("_busy_timeout", strconv.FormatInt(set.lockWait.Milliseconds(), 10))
	uri := url.URL{Scheme: "file", Path: filepath.ToSlash(path), RawQuery: params.Encode()}
	db, err := sql.Open("sqlite", uri.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(size)
	db.SetMaxIdleConns(size) // A closed connection would lose its prepared statements.
	return db, nil
}

// translate marks a refused lock as store.ErrBusy.
func translate(err error) error {
	const primaryCode = 0xff
	if e, ok := errors.AsType[*driver.Error](err); ok && e.Code()&primaryCode == codes.SQLITE_BUSY {
		return fmt.Errorf("%w: %w", store.ErrBusy, err)
	}
	return err
}

// transact runs do in a write transaction. Cancellation counts only until the
// connection is free: after that, finishing is quick and leaves the outcome known.
func transact(ctx context.Context, db *sql.DB, do func(context.Context, *sql.Tx) error) error {
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }() // This only returns it to the pool.
	ctx = context.WithoutCancel(ctx)
	tx, err := conn.BeginTx(ctx, nil)
	if err != nil {
		return translate(err)
	}
	defer func() { _ = tx.Rollback() }() // After Commit it does nothing.
	if err := do(ctx, tx); err != nil {
		return translate(err)
	}
	return translate(tx.Commit())
}
