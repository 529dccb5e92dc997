// Package sqlitetest gives tests a real store that costs little to make.
package sqlitetest

import (
	"context"
	"path/filepath"
	"testing"

	"dpnic/infra/embedded/sqlite"
)

// New returns an empty store, which is closed and removed when the test ends.
func New(t testing.TB) *sqlite.Store {
	t.Helper()
	s, err := sqlite.Open(context.Background(), filepath.Join(t.TempDir(), "registry.db"), sqlite.WithoutSync())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Errorf("close the store: %v", err)
		}
	})
	return s
}
