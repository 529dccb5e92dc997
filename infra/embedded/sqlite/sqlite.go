// Package sqlite keeps the registry's store in one SQLite file, for a registry
// that runs on a single machine. Several processes may have the file open.
package sqlite

import (
	"context"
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

	engine "modernc.org/sqlite"

	"dpnic/core/store"
)

// Store is a store.Store in a SQLite file.
type Store struct {
	// SQLite admits one writer at a time. Queueing for a single connection is
	// fairer and quicker than polling for the file's lock.
	writer  *pool
	pending commitQueue
	turns   turnstile
	readers *pool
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
	// SQLite's own Linux builds sync this way, which spares the file's timestamps
	// a trip through the journal. Elsewhere it stays fsync.
	_, _ = engine.Fdatasync(true)
	s := &Store{
		writer:  newPool(uri(path, set, fmt.Sprintf("wal_autocheckpoint(%d)", checkpointPages)), 1),
		readers: newPool(uri(path, set, "query_only(1)"), max(4, runtime.GOMAXPROCS(0))),
		changes: make(chan struct{}, 1),
	}
	// Of two processes that set up a new file together, one is refused without waiting.
	if err := store.Retry(ctx, func() error { return s.writer.use(ctx, migrate) }); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.turns = openTurnstile(path)
	return s, nil
}

// Close waits for running statements and closes the file.
func (s *Store) Close() error {
	defer s.turns.close()
	// The writer goes last, because the last connection folds the log into the file.
	return errors.Join(s.readers.close(), s.writer.close())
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

const (
	// cacheKiB, for each connection, holds the inner pages of a million domains'
	// trees. Mapping the file instead would count it as resident memory, and a
	// reader would map it afresh after every commit.
	cacheKiB = 16 << 10
	// checkpointPages is how long the log grows. A page that many commits change
	// is copied to the file once for each checkpoint.
	checkpointPages = 4000
)

func uri(path string, set settings, pragma string) string {
	params := url.Values{
		"_synchronous":  {set.synchronous},
		"_busy_timeout": {strconv.FormatInt(set.lockWait.Milliseconds(), 10)},
		"_pragma":       {fmt.Sprintf("cache_size(-%d)", cacheKiB), pragma},
	}
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path), RawQuery: params.Encode()}).String()
}
