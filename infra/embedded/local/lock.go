package local

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"dpnic/infra/embedded/folder"
)

var errLocked = errors.New("locked")

// lock takes a file or a folder for this process alone, or returns errLocked.
// The kernel lets go when the process ends, however it ends.
func lock(path string, open func(string) (*os.File, error)) (unlock func(), err error) {
	f, err := open(path)
	if err != nil {
		return nil, err
	}
	unlock = func() { _ = f.Close() }
	if err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		unlock()
		if errors.Is(err, syscall.EWOULDBLOCK) {
			return nil, errLocked
		}
		return nil, fmt.Errorf("lock %s: %w", path, err)
	}
	return unlock, nil
}

// awaitLock is lock for a file that others hold only for a moment.
func awaitLock(ctx context.Context, path string) (unlock func(), err error) {
	for {
		if unlock, err = lock(path, folder.OpenOrCreate); !errors.Is(err, errLocked) {
			return unlock, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(5 * time.Millisecond):
		}
	}
}
