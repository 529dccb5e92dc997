package sqlite

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"dpnic/core/store"
)

func tempPath(t testing.TB) string { return filepath.Join(t.TempDir(), "registry.db") }

func mustOpen(t testing.TB, path string, options ...Option) *Store {
	t.Helper()
	s, err := Open(t.Context(), path, options...)
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(table store.Table, sort string) store.Write {
	return store.Write{
		Key:  store.Key{Table: table, Part: "part", Sort: sort},
		Body: &store.Body{Version: store.NewVersion(), Data: []byte("1")},
	}
}

func get(t *testing.T, s *Store, key store.Key) store.Item {
	t.Helper()
	it, err := store.GetOne(t.Context(), s, key)
	check(t, err)
	return it
}

func execute(t *testing.T, s *Store, query string) {
	t.Helper()
	check(t, s.writer.use(t.Context(), func(c *conn) error { return c.exec(query) }))
}

func TestDataLastsUnderAnyFileName(t *testing.T) {
	for _, name := range []string{"a b.db", "what?mode=memory", "no#1.db", "100%25%.db", "реєстр.db", ":memory:", "file:x"} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			w, s := put(store.Names, "a"), mustOpen(t, name)
			check(t, s.Commit(t.Context(), w))
			check(t, s.Close())
			if files, err := os.ReadDir("."); err != nil || len(files) != 1 || files[0].Name() != name {
				t.Errorf("the directory holds %v (%v), want only %q", files, err, name)
			}
			if !get(t, mustOpen(t, name), w.Key).Exists() {
				t.Error("the item was lost")
			}
		})
	}
}

func TestOnlyTheOwnerCanReadTheFiles(t *testing.T) {
	path := tempPath(t)
	check(t, mustOpen(t, path).Commit(t.Context(), put(store.Names, "a")))
	for _, suffix := range []string{"", "-wal", "-shm"} {
		info, err := os.Stat(path + suffix)
		check(t, err)
		if mode := info.Mode().Perm(); mode != 0o600 {
			t.Errorf("%s has mode %o", info.Name(), mode)
		}
	}
}

func TestCommitsAreLoggedAndFlushed(t *testing.T) {
	s := mustOpen(t, tempPath(t))
	const full = "2"
	for pragma, want := range map[string]string{"journal_mode": "wal", "synchronous": full} {
		check(t, s.writer.use(t.Context(), func(c *conn) error {
			r, err := c.first("PRAGMA " + pragma)
			if got := fmt.Sprint(r[0]); got != want {
				t.Errorf("%s is %s, want %s", pragma, got, want)
			}
			return err
		}))
	}
}

func TestANewerSchemaIsRefused(t *testing.T) {
	path := tempPath(t)
	execute(t, mustOpen(t, path), "PRAGMA user_version = 2")
	if _, err := Open(t.Context(), path); !errors.Is(err, store.ErrNewerFormat) {
		t.Errorf("got %v, want %v", err, store.ErrNewerFormat)
	}
}

func TestAFileOfAnotherKindIsRefusedAndKept(t *testing.T) {
	path, text := tempPath(t), bytes.Repeat([]byte("not a database\n"), 100)
	check(t, os.WriteFile(path, text, 0o600))
	if _, err := Open(t.Context(), path); err == nil || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v, want an error that names the file", err)
	}
	if after, err := os.ReadFile(path); err != nil || !bytes.Equal(after, text) {
		t.Errorf("the file was changed (%v)", err)
	}
}

func TestAnotherWriterMakesCommitsBusyButNotReads(t *testing.T) {
	path, w := tempPath(t), put(store.Names, "a")
	execute(t, mustOpen(t, path), "BEGIN IMMEDIATE")
	s := mustOpen(t, path, func(s *settings) { s.lockWait = 0 })
	if err := s.Commit(t.Context(), w); !errors.Is(err, store.ErrBusy) {
		t.Errorf("got %v, want %v", err, store.ErrBusy)
	}
	if get(t, s, w.Key).Exists() {
		t.Error("the refused commit was applied")
	}
}

// The test runs copies of itself, which find the path in a variable.
func TestProcessesCanCreateAndShareOneFile(t *testing.T) {
	const variable, processes, adds = "DPNIC_TEST_SHARED_FILE", 4, 25
	w := put(store.Records, "counter")
	w.Add = 1
	if path := os.Getenv(variable); path != "" {
		s := mustOpen(t, path, WithoutSync())
		for range adds {
			check(t, store.Retry(t.Context(), func() error { return s.Commit(t.Context(), w) }))
		}
		return
	}
	path := tempPath(t)
	var wg sync.WaitGroup
	for range processes {
		wg.Go(func() {
			cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
			cmd.Env = append(os.Environ(), variable+"="+path)
			if out, err := cmd.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
	wg.Wait()
	if got := get(t, mustOpen(t, path), w.Key).Count; got != processes*adds {
		t.Errorf("the count is %d, want %d", got, processes*adds)
	}
}
