package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"dpnic/infra/embedded/local"
)

func TestEPPSendsAFrameAsARegistrar(t *testing.T) {
	const (
		alpha = "epp --registrar dp.alpha"
		ask   = `<epp xmlns="http://nic.dp.ua/epp/epp-1.1"><command><info><info xmlns="http://nic.dp.ua/epp/balance-1.0"/></info><clTRID>запит-1</clTRID></command></epp>`
	)
	sh := newDemo(t, "")
	sh.fails("no server is running", alpha)
	_, stop := sh.serve("")
	defer stop()

	sh.stdin = balanceFrame
	contains(t, sh.ok(alpha), "ALPHA-1", "10000.00")
	contains(t, sh.ok("epp --registrar DP.Beta", sh.file(ask)), "BETA-1")
	for _, label := range []string{"UTF-8", "utf-16", "UTF-16LE"} {
		wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="` + label + `"?>` + "\r\n" + ask)
		if err != nil {
			t.Fatal(err)
		}
		contains(t, sh.ok(alpha, sh.file(wide)), "ALPHA-1", "запит-1")
	}
	contains(t, sh.ok(alpha, sh.file(`<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command><logout/></command></epp>`)), `code="1500"`)

	code, stdout, stderr := sh.try(alpha, sh.file("<epp>"))
	if code == 0 || !strings.Contains(stdout, `code="2001"`) || !strings.HasPrefix(stderr, "dpnic: 2001 Command syntax error: ") {
		t.Errorf("a refusal gave exit %d, %q and %q", code, stdout, stderr)
	}
	own := filepath.Join(sh.dir, "demo", "dp.beta")
	sh.fails("--registrar dp.alpha", "epp")
	sh.fails("no credentials", "epp --registrar dp.gamma")
	sh.fails("empty", alpha, sh.file("\n"))
	sh.fails("limit is 65532", alpha, sh.file(strings.Repeat("x", 65533)))
	sh.fails("both the frame and the password", alpha+" --password-file -")
	sh.fails("log in as dp.alpha: 2200", alpha+" --password-file", sh.file("not-the-one"))
	sh.fails("unknown authority", alpha+" --ca", filepath.Join(own, "cert.pem"))

	var at local.Endpoints
	if data, err := os.ReadFile(filepath.Join(sh.dir, local.EndpointsFile)); err != nil || json.Unmarshal(data, &at) != nil {
		t.Fatalf("the endpoints are %q: %v", data, err)
	}
	afar := shell{t: t, stdin: ask}
	afar.fails("give --server", "epp")
	afar.fails("does not take --stack", alpha+" --stack registry --data", sh.dir)
	contains(t, afar.ok("epp --server "+at.EPP, "--cert", filepath.Join(own, "cert.pem"), "--key", filepath.Join(own, "key.pem"),
		"--ca", filepath.Join(sh.dir, "demo", "ca.pem"), "--password-file", filepath.Join(own, "password")), "BETA-1")
}
