package folder

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"dpnic/core/store/blob"
	"dpnic/infra/testing/blobtest"
)

func TestContract(t *testing.T) {
	blobtest.Run(t, func(t *testing.T) blob.Store { return New(filepath.Join(t.TempDir(), "not", "yet")) })
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, s *Store, key blob.Key) {
	t.Helper()
	must(t, s.Put(t.Context(), key, strings.NewReader("x"), blob.Condition{}))
}

func expectFiles(t *testing.T, dir string, want ...string) {
	t.Helper()
	var got []string
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			got = append(got, name)
		}
		return err
	}))
	if !slices.Equal(got, want) {
		t.Errorf("the files are %q, want %q", got, want)
	}
}

func TestFilesArePrivateUnlessAskedOtherwise(t *testing.T) {
	dir := t.TempDir()
	put(t, New(dir), "private")
	put(t, New(dir).Public(), "public")
	must(t, WriteFile(filepath.Join(dir, "written"), nil, 0o664))
	for name, want := range map[string]fs.FileMode{"private": 0o600, "public": 0o644, "written": 0o664} {
		info, err := os.Stat(filepath.Join(dir, name))
		must(t, err)
		if info.Mode() != want {
			t.Errorf("%s has mode %v, want %v", name, info.Mode(), want)
		}
	}
}

func TestAPutWaitsForTheLockUnseenByGlobs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		// The lock belongs to the open directory, so this holder is as good as another process.
		must(t, locked(ctx, dir, func() error {
			done := make(chan error, 1)
			go func() { done <- New(dir).Put(ctx, "example.zone", strings.NewReader("x"), blob.Condition{}) }()
			synctest.Wait()
			all, err := filepath.Glob(filepath.Join(dir, "*"))
			if len(all) != 1 || strings.Contains(filepath.Base(all[0]), ".zone") {
				t.Errorf("the files are %q, want only a draft", all)
			}
			cancel()
			if err := <-done; !errors.Is(err, context.Canceled) {
				t.Errorf("Put = %v", err)
			}
			return err
		}))
		expectFiles(t, dir)
	})
}

func TestWriteFileReplacesAndLeavesNoDraft(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "endpoints.json")
	must(t, WriteFile(file, []byte("the old one"), 0o600))
	must(t, WriteFile(file, []byte("new"), 0o600))
	if got, err := os.ReadFile(file); string(got) != "new" {
		t.Errorf("got %q, %v", got, err)
	}
	must(t, os.Mkdir(filepath.Join(dir, "taken"), 0o700))
	if WriteFile(filepath.Join(dir, "taken"), nil, 0o600) == nil {
		t.Error("a directory was overwritten")
	}
	expectFiles(t, dir, "endpoints.json")
}

func TestPruneRemovesOnlyOldFilesUnderThePrefix(t *testing.T) {
	dir := t.TempDir()
	s, limit := New(dir), time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)
	for name, age := range map[string]time.Duration{
		"zones/a.zone": time.Hour, "zones/a/1": time.Hour, "zones/a/deep/2": time.Hour, "zones/a/3": 0,
		"zones/a/" + draftPrefix + "1": time.Hour, "raw/in-1": time.Hour, "raw/out-1": time.Hour,
	} {
		file := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(file), 0o700))
		must(t, os.WriteFile(file, nil, 0o600))
		must(t, os.Chtimes(file, time.Time{}, limit.Add(-age)))
	}
	for _, prefix := range []blob.Key{"zones/a/", "raw/in-", "nothing/here/"} {
		must(t, s.Prune(prefix, limit))
	}
	for _, prefix := range []blob.Key{"", "/", "./", "zones/../"} {
		if s.Prune(prefix, limit) == nil {
			t.Errorf("Prune took the prefix %q", prefix)
		}
	}
	expectFiles(t, dir, "raw/out-1", "zones/a/3", "zones/a.zone")
}

func TestOnlyOldDraftsArePruned(t *testing.T) {
	dir, limit := t.TempDir(), time.Date(2027, time.March, 1, 0, 0, 0, 0, time.UTC)
	for name, age := range map[string]time.Duration{".draft-1": time.Hour, ".draft-2": -time.Hour, "old.eml": time.Hour} {
		file, at := filepath.Join(dir, name), limit.Add(-age)
		if err := errors.Join(os.WriteFile(file, nil, 0o600), os.Chtimes(file, at, at)); err != nil {
			t.Fatal(err)
		}
	}
	if err := errors.Join(PruneDrafts(dir, limit), PruneDrafts(filepath.Join(dir, "absent"), limit)); err != nil {
		t.Fatal(err)
	}
	if left, _ := fs.Glob(os.DirFS(dir), "*"); !slices.Equal(left, []string{".draft-2", "old.eml"}) {
		t.Errorf("left %v", left)
	}
}
