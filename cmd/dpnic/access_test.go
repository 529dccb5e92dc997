package main

import (
	"os"
	"path/filepath"
	"testing"

	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/infra/pki"
)

func TestAddressBlocksAreNarrowAndOwnUnlessAllowed(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	sh.fails("--wide-networks", "registrar set dp.alpha --network 192.0.2.0/24")
	sh.ok("registrar set dp.alpha --network 192.0.2.0/24 --wide-networks --low-balance 250")
	sh.fails("--shared-networks", "registrar set dp.beta --network 192.0.2.7")
	sh.ok("registrar set dp.beta --network 192.0.2.7 --shared-networks")
	contains(t, sh.ok("registrar show dp.alpha"), "network: 192.0.2.0/24", "low-balance: 250.00")
}

func TestACertificateIsIssuedPinnedAndRevokedForGood(t *testing.T) {
	sh, out := newDemo(t, policy.DPUA), filepath.Join(t.TempDir(), "new")
	sh.ok("clock advance 5y") // Certificates go by real time.
	sh.fails("--years", "registrar certificate issue dp.alpha --years 0 --out", out)
	sh.ok("registrar certificate issue dp.alpha --out", out)
	sh.fails("would be lost", "registrar certificate issue dp.alpha --out", out)
	issued, key := filepath.Join(out, "cert.pem"), filepath.Join(out, "key.pem")
	if info, err := os.Stat(key); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the key's file: %v, %v", info, err)
	}
	text, _ := os.ReadFile(issued)
	cert, err := pki.ParseCertificate(text)
	if err != nil {
		t.Fatal(err)
	}
	fingerprint := string(pki.Describe(cert, model.Issued).Fingerprint)

	own := filepath.Join(sh.dir, "demo", "dp.alpha", "cert.pem")
	sh.fails("must be dp.beta", "registrar certificate pin dp.beta", own)
	sh.fails("no certificate in PEM", "registrar certificate pin dp.alpha", key)
	sh.ok("registrar certificate pin dp.alpha", own)
	contains(t, sh.ok("registrar certificate list dp.alpha"), fingerprint+" issued", "pinned")

	sh.fails("either", "registrar certificate revoke dp.alpha")
	sh.fails("at least 8", "registrar certificate revoke dp.alpha", fingerprint[:7])
	sh.fails("has no certificate", "registrar certificate revoke dp.beta", fingerprint)
	contains(t, sh.ok("registrar certificate revoke dp.alpha", fingerprint[:2]+":"+fingerprint[2:8]), fingerprint+" is revoked")
	sh.fails("has been revoked", "registrar certificate pin dp.alpha", issued)
	sh.ok("registrar certificate revoke dp.alpha --file", own)
	lacks(t, sh.ok("registrar certificate list dp.alpha --json"), "pinned")
	contains(t, sh.ok("history registrar dp.alpha"), "+ certificate: "+fingerprint+" revoked")
}

func TestACorrectionGoesEitherWayOnceAndShowsInCSV(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	contains(t, sh.ok("registrar correct dp.alpha --debit 10050 --ref =A1"), "debited 10050.00", "balance is -50.00")
	contains(t, sh.ok("registrar correct dp.alpha --credit 50 --ref B"), "balance is 0.00")
	sh.fails("was used", "registrar correct dp.alpha --credit 50 --ref b")
	sh.fails("without a sign", "registrar correct dp.alpha --debit -50 --ref C")
	sh.fails("credit debit", "registrar correct dp.alpha --ref C")
	contains(t, sh.ok("registrar statement dp.alpha --csv"), "time,kind,amount", ",correction,-10050.00,-50.00,,,'=A1,")
}
