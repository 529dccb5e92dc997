package folder

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// draftPrefix starts the name of a file that is being written. Digits follow,
// so no glob for an extension matches it.
const draftPrefix = ".draft-"

// WriteFile is os.WriteFile for a file that must appear whole and survive a
// crash. The file gets exactly perm, whatever the umask.
func WriteFile(path string, data []byte, perm fs.FileMode) error {
	draft, err := writeDraft(filepath.Dir(path), bytes.NewReader(data), perm)
	if err == nil {
		err = publish(draft, path)
	}
	if err != nil {
		return fmt.Errorf("write %s: %w", path, err)
	}
	return nil
}

// writeDraft puts content on disk under a name of its own, which it returns.
func writeDraft(dir string, content io.Reader, perm fs.FileMode) (string, error) {
	f, err := os.CreateTemp(dir, draftPrefix)
	if err != nil {
		return "", err
	}
	_, err = io.Copy(f, content)
	if err == nil {
		err = errors.Join(Adopt(f), f.Chmod(perm), f.Sync())
	}
	if err := errors.Join(err, f.Close()); err != nil {
		return "", discard(f.Name(), err)
	}
	return f.Name(), nil
}

// publish gives a draft its name, or removes it.
func publish(draft, path string) error {
	if err := os.Rename(draft, path); err != nil {
		return discard(draft, err)
	}
	return syncDir(filepath.Dir(path))
}

func discard(draft string, cause error) error { return errors.Join(cause, os.Remove(draft)) }

func syncDir(dir string) error {
	d, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(d.Sync(), d.Close())
}

// MakeDir is os.MkdirAll for directories that must survive a crash. It adopts those that it makes.
func MakeDir(dir string, perm fs.FileMode) error {
	dir = filepath.Clean(dir)
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	parent := filepath.Dir(dir)
	if err := MakeDir(parent, perm); err != nil {
		return err
	}
	err := os.Mkdir(dir, perm)
	if err == nil {
		err = adoptDir(dir)
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return syncDir(parent)
}

const lockPoll = 2 * time.Millisecond

// locked runs f while no other process or goroutine changes the directory. It
// locks the directory itself, which leaves no lock file among the objects.
func locked(ctx context.Context, dir string, f func() error) error {
	d, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer func() { _ = d.Close() }() // This releases the lock.
	for {
		// A blocking flock could not be cancelled.
		err := syscall.Flock(int(d.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
		if err == nil {
			return f()
		}
		if !errors.Is(err, syscall.EWOULDBLOCK) && !errors.Is(err, syscall.EINTR) {
			return fmt.Errorf("lock %s: %w", dir, err)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(lockPoll):
		}
	}
}
