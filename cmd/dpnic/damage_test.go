package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dpnic/core/migrate/archive"
	"dpnic/core/store"
	"dpnic/infra/embedded/local"
	"dpnic/infra/embedded/sqlite"
	"dpnic/infra/testing/fixture"
)

func (sh shell) must(err error) {
	sh.t.Helper()
	if err != nil {
		sh.t.Fatal(err)
	}
}

func (sh shell) read(path string) []byte {
	sh.t.Helper()
	content, err := os.ReadFile(path)
	sh.must(err)
	return content
}

func TestAStoreThatWasNeverSetUpIsRefusedAndLeftAlone(t *testing.T) {
	sh := newDemo(t, "")
	sh.register("one.dp.ua")
	sh.ok("run zone")
	backup, db, zone := filepath.Join(t.TempDir(), "all.jsonl"), filepath.Join(sh.dir, local.StoreFile), filepath.Join(sh.dir, "zones", "dp.ua.zone")
	sh.ok("export", backup)
	exported, published, whole := sh.read(backup), sh.read(zone), sh.read(db)
	for name, replace := range map[string]func(){
		"deleted": func() {},
		"cut":     func() { sh.must(os.WriteFile(db, nil, 0o600)) },
		"without the schema's version": func() {
			other := bytes.Clone(whole)
			clear(other[60:64])
			sh.must(os.WriteFile(db, other, 0o600))
		},
		"with an empty table": func() {
			empty, err := sqlite.Open(t.Context(), db)
			sh.must(err)
			sh.must(empty.Close())
		},
	} {
		sh.must(os.RemoveAll(db))
		replace()
		before, missing := os.ReadFile(db)
		for _, line := range []string{"verify", "serve --free-ports", "serve --demo --free-ports", "run zone --force", "run lifecycle", "registrar list", "doctor", "export --force " + backup, "import " + backup} {
			sh.fails("never set up, or has been emptied; restore registry.db from a backup", line)
		}
		if after, err := os.ReadFile(db); !bytes.Equal(before, after) || (err == nil) != (missing == nil) {
			t.Errorf("%s: the store's file was written", name)
		}
	}
	if !bytes.Equal(exported, sh.read(backup)) || !bytes.Equal(published, sh.read(zone)) {
		t.Error("the backup or the zone was replaced")
	}
}

func TestAStoreThatTheFirstReleaseSetUpOpensWithoutTheMark(t *testing.T) {
	sh := shell{t: t, dir: t.TempDir()}
	sh.ok("init --zone dp.ua --name-server ns.example.net --server-name localhost")
	sh.inside(func(r *local.Registry) error {
		return r.Store.Commit(t.Context(), store.Write{Key: store.FormatKey, Delete: true})
	})
	contains(t, sh.ok("verify"), "Everything holds")
}

func TestAnExportReplacesOneOfMoreThanTwiceItsRecordsOnlyByForce(t *testing.T) {
	sh := newDemo(t, "")
	export := sh.ok("export -")
	records := strings.Count(export, "\n") - 1
	claiming := func(n int) string {
		return sh.file(strings.Replace(export, fmt.Sprintf(`"records":%d,`, records), fmt.Sprintf(`"records":%d,`, n), 1))
	}
	sh.ok("export", claiming(2*records))
	path := claiming(2*records + 1)
	before := sh.read(path)
	sh.fails("--force", "export", path)
	if left, _ := os.ReadDir(filepath.Dir(path)); len(left) != 1 || !bytes.Equal(before, sh.read(path)) {
		t.Errorf("the refusal changed the file, or left %v", left)
	}
	sh.ok("export --force", path)
	if bytes.Equal(before, sh.read(path)) {
		t.Error("--force did not replace it")
	}
}

func TestTheDoctorFindsAnyZeroedPage(t *testing.T) {
	const pageBytes = 4096
	sh := newDemo(t, "")
	sh.ok("run zone")
	sh.inside(func(r *local.Registry) error {
		long, err := store.Encode(strings.Repeat("long ", 2000))
		return errors.Join(err, r.Store.Commit(t.Context(), store.Write{Key: store.ReceiptKey("long"), Body: long}))
	})
	sh.ok("doctor")
	db := filepath.Join(sh.dir, local.StoreFile)
	whole := sh.read(db)
	for at := 0; at < len(whole); at += pageBytes {
		damaged := bytes.Clone(whole)
		clear(damaged[at : at+pageBytes])
		sh.must(os.WriteFile(db, damaged, 0o600))
		code, stdout, _ := sh.try("doctor")
		if contains(t, stdout, "failed store", "is damaged", "restore a backup"); code == 0 {
			t.Errorf("with page %d zeroed, it exits with 0", at/pageBytes)
		}
	}
}

// killedStore fails an import at its first record.
type killedStore struct{ store.Store }

func (killedStore) CommitBulk(context.Context, ...store.Write) error { return errors.New("killed") }

func TestTheDoctorsAdviceAfterAKilledImportWorks(t *testing.T) {
	sh := shell{t: t, dir: t.TempDir()}
	sh.ok("init --zone dp.ua,dnipro.example --name-server ns.example.net --server-name localhost")
	sh.inside(func(r *local.Registry) error {
		file, err := archive.Check(t.Context(), bytes.NewReader(sh.read(storedExport)), r.Config.Profile, r.Config.Policy(), nil)
		sh.must(err)
		importer := archive.Importer{Blobs: r.MailBlobs, Loader: archive.Loader{Store: killedStore{r.Store}, Registry: r.Registry}}
		if importer.Import(t.Context(), fixture.Operator, file) == nil {
			return errors.New("the import ended")
		}
		return nil
	})
	_, advice, _ := sh.try("doctor")
	contains(t, advice, "failed import", "'dpnic import FILE'")
	lacks(t, advice, "maintenance off", "run zone", "prices set")
	sh.ok("import", storedExport)
	_, advice, _ = sh.try("doctor")
	contains(t, advice, "ok import", "ok maintenance")
}
