package local

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"dpnic/core/store"
	"dpnic/infra/config"
	"dpnic/infra/pki"
	"dpnic/infra/sqlite"
)

// ConfigText returns the configuration file as it is written.
func (r *Registry) ConfigText() ([]byte, error) { return os.ReadFile(r.path(config.FileName)) }

// WithSnapshot calls read with a copy of the store as of one instant, which it
// keeps meanwhile in a private folder under dir.
func (r *Registry) WithSnapshot(ctx context.Context, dir string, read func(store.Store) error) (err error) {
	private, err := os.MkdirTemp(dir, ".dpnic-snapshot-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(private)) }()
	path := filepath.Join(private, StoreFile)
	if err := r.db.Snapshot(ctx, path); err != nil {
		return err
	}
	snapshot, err := sqlite.Open(ctx, path, sqlite.WithoutSync())
	if err != nil {
		return err
	}
	return errors.Join(read(snapshot), snapshot.Close())
}

// InitFrom is Init with the text of another registry's configuration. A demo's
// clock starts no earlier than now, the time that the other had reached.
func InitFrom(ctx context.Context, dir string, text []byte, serverNames []string, now time.Time) error {
	c, err := config.Parse(text)
	if err != nil {
		return err
	}
	hosts, err := pki.ServerNames(serverNames)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	unlock, err := lock(dir, os.O_RDONLY)
	if err != nil {
		return fmt.Errorf("another process may be setting up %s: %w", dir, err)
	}
	defer unlock()
	if err := begin(dir); err != nil {
		return err
	}
	r, err := open(ctx, dir, c, nil)
	if err != nil {
		return err
	}
	if clock, ok := r.Clock.(*demoClock); ok {
		clock.lead.Store(int64(min(max(0, now.Sub(r.Wall.Now())), maxLead)))
	}
	err = r.makeAuthority(c.Source+" registry CA", hosts, pki.Years(r.Wall.Now(), authorityYears))
	if err := errors.Join(err, r.Close()); err != nil {
		return fmt.Errorf("set up %s: %w", dir, err)
	}
	return finish(dir, text)
}

// CheckVacant refuses a folder in which InitFrom would make no registry. It writes nothing.
func CheckVacant(dir string) error {
	entries, err := os.ReadDir(dir)
	if _, halfMade := os.Stat(filepath.Join(dir, unfinishedFile)); halfMade == nil || errors.Is(err, os.ErrNotExist) {
		return nil
	}
	for _, e := range entries {
		if e.Name() != "lost+found" {
			return fmt.Errorf("%s is not empty (it has %s) and holds no registry; give --data a new or empty folder", dir, e.Name())
		}
	}
	return err
}
