package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dpnic/core/migrate/legacy"
	"dpnic/core/policy"
)

func TestAnOldRegistryMovesInAndItsZoneIsCompared(t *testing.T) {
	const line = "import-legacy ../../core/migrate/legacy/testdata/whois.txt"
	sh := newDemo(t, policy.DPUA)
	sh.ok("run zone")
	current := filepath.Join(sh.dir, "zones", "dp.ua.zone")
	empty, err := os.ReadFile(current)
	if err != nil {
		t.Fatal(err)
	}
	old := sh.file(string(empty) + "$ORIGIN dp.ua.\nSonyah NS ns1.sonyah\n NS ns.example.net.\n DS 4711 13 2 " + strings.Repeat("0123456789abcdef", 4) +
		"\nns1.sonyah A 192.0.2.1\n AAAA 2001:db8::1\n")
	extra := sh.file("contact,person,e-mail,mnt-by,Колір\nivan,Ivan,ivan@example.com,dp.alpha,синій\n")

	if report := asJSON[legacy.Report](sh, line+" --dry-run"); report.Domains != 1 || report.Errors != 0 {
		t.Errorf("%+v", report)
	}
	sh.fails("errors to correct: 1", line, extra)
	koi8 := sh.file("contact,person,e-mail,mnt-by\npetro,\xf0\xc5\xd4\xd2\xcf,petro@example.com,dp.alpha\n")
	contains(t, sh.ok(line+" --dry-run --charset", koi8+"=koi8-u", koi8), "contacts: 3")
	sh.fails("is none of the files", line+" --charset other.csv=koi8-u")
	sh.fails("two charsets", line+" --charset koi8-u --charset utf-8")
	sh.fails("the zones differ", "zone diff", old)
	contains(t, sh.ok(line+" --field Колір=remarks", extra), "contacts: 3", "Imported.")
	contains(t, sh.ok("verify"), "Everything holds")
	contains(t, sh.ok("zone diff", old), "the zones agree")
	sh.fails("nothing was imported", line)
	if now, err := os.ReadFile(current); err != nil || string(now) != string(empty) {
		t.Errorf("the comparison published a zone: %v", err)
	}
}
