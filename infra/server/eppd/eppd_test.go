package eppd_test

import (
	"crypto/tls"
	"strings"
	"testing"
	"time"

	"dpnic/infra/pki"
	"dpnic/infra/server/eppd"
)

const short = 100 * time.Millisecond

func TestTLS12And13NeedAClientCertificate(t *testing.T) {
	g := start(t, eppd.Limits{}, nil)
	for _, v := range []uint16{tls.VersionTLS10, tls.VersionTLS11, tls.VersionTLS12, tls.VersionTLS13} {
		c := g.client.Clone()
		c.MinVersion, c.MaxVersion = v, v
		if conn := tls.Client(g.tcp(""), c); v < tls.VersionTLS12 {
			g.isCut(conn)
		} else {
			g.hears(conn, "127.0.0.1 dp.alpha true")
		}
		c = c.Clone()
		c.Certificates = nil
		g.isCut(tls.Client(g.tcp(""), c))
	}
}

func TestAnExpiredOrForeignCertificateIsNotTheAuthoritys(t *testing.T) {
	g := start(t, eppd.Limits{}, nil)
	foreign := g.client.Clone()
	foreign.Certificates = clientOf(must(pki.NewAuthority("test CA", pki.Years(time.Now(), 1))))
	g.hears(tls.Client(g.tcp(""), foreign), "dp.alpha false")
	g.wall.Advance(400 * 24 * time.Hour)
	g.hears(g.dial(""), "dp.alpha false")
}

func TestAReplyArrivesInOneRead(t *testing.T) {
	g := start(t, eppd.Limits{}, nil)
	conn := g.says(g.greeted(""), strings.Repeat("x", 9000))
	if n := must(conn.Read(make([]byte, 1<<16))); n != 9004 {
		t.Errorf("read %d bytes", n)
	}
}

func TestTheSessionIsClosedBeforeItsLastReply(t *testing.T) {
	g := start(t, eppd.Limits{}, nil)
	conn := g.hears(g.says(g.greeted(""), "logout"), "logout")
	if g.open.Load() != 0 {
		t.Error("the session is open")
	}
	g.isCut(conn)
}

func TestEachDeadlineEndsTheConnection(t *testing.T) {
	g := start(t, eppd.Limits{Handshake: short, Login: time.Hour}, nil)
	g.isCut(g.tcp(""))

	g = start(t, eppd.Limits{Login: 5 * short}, nil)
	in := g.loggedIn(g.greeted(""))
	g.isCut(g.hears(g.hears(g.says(g.greeted(""), "hello"), "hello"), "no login"))
	g.hears(g.says(in, "still here"), "still here")

	g = start(t, eppd.Limits{Idle: 5 * short}, nil)
	g.isCut(g.hears(g.loggedIn(g.greeted("")), "idle"))

	g = start(t, eppd.Limits{Frame: 2 * short}, nil)
	for _, part := range []string{"\x00", "\x00\x00\x00\x09ab"} {
		conn := g.greeted("")
		must(conn.Write([]byte(part)))
		g.isCut(g.hears(conn, "rest of the frame"))
	}
}

func TestABadLengthIsRefusedFromTheHeader(t *testing.T) {
	g := start(t, eppd.Limits{}, nil)
	for header, want := range map[string]string{"\x00\x01\x00\x01": "too large", "\x00\x00\x00\x03": "no room"} {
		conn := g.greeted("")
		must(conn.Write([]byte(header)))
		g.isCut(g.hears(conn, want))
	}
}

func TestConnectionsThatHaveNotLoggedInAreCapped(t *testing.T) {
	g := start(t, eppd.Limits{MaxWaiting: 3, MaxWaitingPerAddress: 2}, loopback)
	first := g.greeted("2001:db8::1")
	g.greeted("2001:db8::2")
	g.isCut(g.dial("2001:db8::3"))
	g.greeted("192.0.2.1")
	g.isCut(g.dial("192.0.2.2"))
	g.loggedIn(first)
	g.greeted("2001:db8::3")
}

func TestAllConnectionsAreCapped(t *testing.T) {
	g := start(t, eppd.Limits{MaxConnections: 1}, nil)
	g.loggedIn(g.greeted(""))
	g.isCut(g.dial(""))
}

func TestASilentStrangerGivesWay(t *testing.T) {
	g := start(t, eppd.Limits{MaxWaiting: 1, Handshake: time.Hour}, nil)
	// The server's request for a certificate shows that the stranger is counted as waiting to log in.
	stalled, asked := g.client.Clone(), make(chan struct{})
	stalled.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		close(asked)
		<-t.Context().Done()
		return nil, t.Context().Err()
	}
	stranger := g.tcp("")
	go func() { _ = tls.Client(stranger, stalled).Handshake() }()
	<-asked
	g.greeted("")
	g.isCut(stranger)
}

func TestOnlyAProxyIsBelievedAndItMustNameItsClient(t *testing.T) {
	g := start(t, eppd.Limits{}, loopback)
	g.hears(g.dial("192.0.2.9"), "192.0.2.9 ")
	g.hears(g.dial("2001:db8::9"), "2001:db8::9 ")
	g.isCut(g.dial(""))
	for _, next := range []string{"PROXY TCP4 192.0.2.1 192.0.2.2 1 2\r\n", "\r\n\r\n\x00\r\nQUIT\n\x21\x11\x00\x0c123456789012"} {
		conn := g.tcp("192.0.2.9") // A client's own header follows the proxy's.
		must(conn.Write([]byte(next)))
		g.isCut(tls.Client(conn, g.client))
	}
	g = start(t, eppd.Limits{}, nil)
	g.isCut(g.dial("192.0.2.9"))
}

func TestADrainFinishesTheCommandUnderWay(t *testing.T) {
	g := start(t, eppd.Limits{}, nil)
	idle, working := g.greeted(""), g.says(g.says(g.greeted(""), "slow"), "never run")
	<-g.busy
	g.stop()
	g.isCut(g.hears(idle, "stopping"))
	close(g.proceed)
	g.isCut(g.hears(g.hears(working, "slow"), "stopping"))
}
