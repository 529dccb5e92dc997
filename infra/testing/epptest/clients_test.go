//go:build outside

package epptest

import (
	"crypto/tls"
	"net"
	"os/exec"
	"testing"
	"time"

	domainr "github.com/domainr/epp"

	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/localtest"
)

func TestNetEPPSimpleGoesThroughADomainsLife(t *testing.T) {
	for _, profile := range profiles {
		d := localtest.Start(t, profile)
		host, port, err := net.SplitHostPort(d.At.EPP)
		d.Must(err)
		if out, err := exec.CommandContext(t.Context(), "perl", "testdata/registrars.pl", host, port, d.Path(local.DemoDir)).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", profile, err, out)
		}
		if a, b := d.Money(alpha), d.Money(beta); a != 9500_00 || b != 9900_00 {
			t.Errorf("%s: the balances are %v and %v", profile, a, b)
		}
	}
}

func TestDomainrLogsInAndChecks(t *testing.T) {
	d := localtest.Start(t, "")
	d.Register("lypa.dp.ua")
	for _, version := range []uint16{tls.VersionTLS12, tls.VersionTLS13} {
		config := d.TLS(alpha)
		config.MaxVersion = version
		socket, err := tls.Dial("tcp", d.At.EPP, config)
		d.Must(err)
		c, err := domainr.NewTimeoutConn(socket, time.Minute)
		d.Must(err)
		_, err = c.Login(string(alpha), d.Password(alpha), "")
		d.Must(err)
		got, err := c.CheckDomain("lypa.dp.ua", "klen.dp.ua")
		d.Must(err)
		if len(got.Checks) != 2 || got.Checks[0] != (domainr.DomainCheck{Domain: "lypa.dp.ua", Reason: "In use"}) || !got.Checks[1].Available {
			t.Errorf("got %+v", got.Checks)
		}
		d.Must(c.Close())
	}
}
