package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dpnic/core/policy"
)

const storedExport = "../../core/migrate/archive/testdata/format1/export.jsonl"

func afterHeader(export string) string {
	_, records, _ := strings.Cut(export, "\n")
	return records
}

func TestADemoMovesToANewFolderWithItsClock(t *testing.T) {
	from, to := newDemo(t, policy.UA), shell{t: t, dir: filepath.Join(t.TempDir(), "new")}
	from.register("one.dp.ua")
	from.ok("clock advance 400d")
	path := filepath.Join(t.TempDir(), "all.jsonl")
	from.ok("export", path)
	from.ok("export", path)
	left, _ := os.ReadDir(filepath.Dir(path))
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 || len(left) != 1 {
		t.Fatalf("the export: %v, %v, among %v", info, err, left)
	}
	from.fails("is not replaced", "export", filepath.Join(from.dir, "registry.db"))

	contains(t, to.ok("import --dry-run", path), "Nothing was written")
	to.fails("ends too soon", "import", to.file(from.ok("export -")+"{"))
	if _, err := os.Stat(to.dir); err == nil {
		t.Error("the folder was made")
	}
	to.stdin = from.ok("export -")
	contains(t, to.ok("import -"), "new certificate authority", "domain 1")
	if afterHeader(to.ok("export -")) != afterHeader(to.stdin) {
		t.Error("the second export differs")
	}
	contains(t, to.ok("verify"), "Everything holds")
	to.ok("run lifecycle")
	contains(t, to.ok("history domain one.dp.ua"), "EXPIRED")
	from.fails("not empty", "import", path)
	to.fails("imported already", "import -")
}

func TestAFreshRegistryCountsAsEmpty(t *testing.T) {
	want, err := os.ReadFile(storedExport)
	if err != nil {
		t.Fatal(err)
	}
	sh := shell{t: t, dir: t.TempDir()}
	sh.ok("init --zone dp.ua,dnipro.example --name-server ns.example.net --server-name localhost")
	sh.ok("run zone")
	sh.ok("maintenance on")
	sh.ok("import", storedExport)
	if afterHeader(sh.ok("export -")) != afterHeader(string(want)) {
		t.Error("the export differs from what was imported")
	}
	contains(t, sh.ok("maintenance show"), "is closed")
}
