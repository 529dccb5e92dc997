package sqlite

import (
	"errors"
	"os"
	"sync"
	"syscall"
	"time"
)

const (
	// turnstilePoll is how often a process tries a turnstile that another holds.
	turnstilePoll = 200 * time.Microsecond
	// turnstilePatience keeps a process that was suspended in it from stopping the others.
	turnstilePatience = 50 * time.Millisecond
)

// turnstile makes processes take turns at SQLite's write lock. SQLite alone is
// not fair: a process that waits only tries now and then, and a busy one takes
// the lock again at once, for seconds on end.
//
// A process holds the turnstile while it waits for the write lock. So the one
// that has that lock cannot take it twice in a row, and can see that it is wanted.
// Nothing but fairness depends on this, so a turnstile that fails lets everyone through.
type turnstile struct {
	// file is nil if it could not be opened. Only who has the writer's turn uses it.
	file *os.File
}

// openTurnstile uses SQLite's log, which exists while the store is open. SQLite
// itself locks only the other two files, so closing this one releases none of its locks.
func openTurnstile(storePath string) turnstile {
	file, _ := os.Open(storePath + "-wal")
	return turnstile{file}
}

// tryEnter reports false if another process holds the turnstile.
func (t turnstile) tryEnter() bool {
	return t.file == nil || !errors.Is(syscall.Flock(int(t.file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}

func (t turnstile) enter() {
	for waited := time.Duration(0); !t.tryEnter() && waited < turnstilePatience; waited += turnstilePoll {
		time.Sleep(turnstilePoll)
	}
}

func (t turnstile) leave() {
	if t.file != nil {
		_ = syscall.Flock(int(t.file.Fd()), syscall.LOCK_UN)
	}
}

// wanted reports whether another process waits for the write lock.
func (t turnstile) wanted() bool {
	defer t.leave()
	return !t.tryEnter()
}

func (t turnstile) close() {
	if t.file != nil {
		_ = t.file.Close() // Nothing was written.
	}
}

// transact is conn.transact, in this process's turn.
func (t turnstile) transact(c *conn, do func() error) error {
	t.enter()
	leave := sync.OnceFunc(t.leave)
	defer leave()
	return c.transact(func() error {
		leave()
		return do()
	})
}
