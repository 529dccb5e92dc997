package pki_test

import (
	"crypto/tls"
	"crypto/x509"
	"os"
	"path/filepath"
	"testing"
	"time"

	"dpnic/infra/pki"
)

var (
	now  = time.Date(2027, time.January, 15, 10, 0, 0, 0, time.UTC)
	life = pki.Years(now, 2)
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func leaf(p pki.Pair) *x509.Certificate { return must(tls.X509KeyPair(p.Cert, p.Key)).Leaf }

func TestACertificateIsGoodOnlyForItsUseNameTimeAndAuthority(t *testing.T) {
	root := must(pki.NewAuthority("Sample CA", pki.Years(now, 20)))
	roots := x509.NewCertPool()
	roots.AddCert(leaf(root))
	ca, namesake := must(pki.Open(root)), must(pki.Open(must(pki.NewAuthority("Sample CA", life))))
	client, server := leaf(must(ca.IssueClient("dp.alpha", life))), leaf(must(ca.IssueServer([]string{"localhost", "127.0.0.1"}, life)))
	if client.Subject.CommonName != "dp.alpha" || client.IsCA || server.IsCA {
		t.Errorf("the client is %q; authorities: client %t, server %t", client.Subject.CommonName, client.IsCA, server.IsCA)
	}
	const asClient, asServer = x509.ExtKeyUsageClientAuth, x509.ExtKeyUsageServerAuth
	for name, c := range map[string]struct {
		cert *x509.Certificate
		use  x509.ExtKeyUsage
		host string
		at   time.Time
		good bool
	}{
		"client":               {client, asClient, "", now, true},
		"server by name":       {server, asServer, "localhost", now, true},
		"server by address":    {server, asServer, "127.0.0.1", now, true},
		"a clock that is slow": {client, asClient, "", now.Add(-59 * time.Minute), true},
		"last moment":          {client, asClient, "", now.AddDate(2, 0, 0), true},
		"expired":              {client, asClient, "", now.AddDate(2, 0, 1), false},
		"another host":         {server, asServer, "epp.example", now, false},
		"client as server":     {client, asServer, "", now, false},
		"server as client":     {server, asClient, "", now, false},
		"another authority":    {leaf(must(namesake.IssueClient("dp.alpha", life))), asClient, "", now, false},
	} {
		_, err := c.cert.Verify(x509.VerifyOptions{Roots: roots, DNSName: c.host, CurrentTime: c.at, KeyUsages: []x509.ExtKeyUsage{c.use}})
		if (err == nil) != c.good {
			t.Errorf("%s: error %v, want good = %t", name, err, c.good)
		}
	}
}

func TestOnlyAnAuthoritysOwnPairOpens(t *testing.T) {
	root := must(pki.NewAuthority("Sample CA", life))
	client := must(must(pki.Open(root)).IssueClient("dp.alpha", life))
	for name, pair := range map[string]pki.Pair{"a client's": client, "another's key": {Cert: root.Cert, Key: client.Key}, "empty": {}} {
		if _, err := pki.Open(pair); err == nil {
			t.Errorf("%s: it opened", name)
		}
	}
}

func TestAServersCertificateNeedsAHost(t *testing.T) {
	if _, err := must(pki.Open(must(pki.NewAuthority("Sample CA", life)))).IssueServer(nil, life); err == nil {
		t.Error("it was issued")
	}
}

func TestAWrittenPairReadsBackAndItsKeyIsPrivate(t *testing.T) {
	dir, root := t.TempDir(), must(pki.NewAuthority("Sample CA", life))
	certFile, keyFile := filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
	if err := root.Write(certFile, keyFile); err != nil {
		t.Fatal(err)
	}
	if !leaf(must(pki.ReadPair(certFile, keyFile))).Equal(leaf(root)) {
		t.Error("the pair changed")
	}
	if mode := must(os.Stat(keyFile)).Mode().Perm(); mode != 0o600 {
		t.Errorf("the key has the mode %v", mode)
	}
}
