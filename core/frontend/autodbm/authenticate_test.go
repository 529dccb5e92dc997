package autodbm_test

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"dpnic/core/auth/password"
	"dpnic/core/model"
	"dpnic/infra/testing/fixture"
)

const (
	listed      = "robot@alpha.example"
	gateway     = "192.0.2.25"
	elsewhere   = "203.0.113.9"
	notAlphas   = "could not be authenticated"
	balanceSent = "COMMAND: get balance"
)

var (
	senders  = []model.Email{"other@alpha.example", listed}
	gateways = []netip.Prefix{netip.MustParsePrefix("2001:db8:1::/48"), netip.MustParsePrefix("192.0.2.24/29")}
)

// passwordless returns a fixture in which Alpha has these ways and no password.
func passwordless(t *testing.T, access model.MailAccess) *robotFixture {
	t.Helper()
	g := newFixture(t)
	g.Configure(alpha, func(reg *model.Registrar) { reg.Passwords, reg.Mail = nil, access })
	return g
}

func (g *robotFixture) judges(m mail, authentic bool) {
	g.T.Helper()
	if authentic {
		g.succeeds(m, balanceSent)
	} else {
		g.errs(m, notAlphas)
	}
}

func TestEveryWayThatIsSetMustPass(t *testing.T) {
	const byPassword, bySender, byGateway = 1, 2, 4
	for set := range 8 {
		g := newFixture(t)
		g.Configure(alpha, func(reg *model.Registrar) {
			if set&byPassword == 0 {
				reg.Passwords = nil
			}
			if set&bySender != 0 {
				reg.Mail.Senders, reg.Mail.OwnDomain = senders, true
			}
			if set&byGateway != 0 {
				reg.Mail.Gateways, reg.Mail.OwnGateway = gateways, true
			}
		})
		for shown := range 8 {
			m := g.balanceRequest()
			if shown&byPassword == 0 {
				m = m.replacing(fixture.Password, "")
			}
			if shown&bySender != 0 {
				m = m.with("From", "Alpha <Robot@ALPHA.example>")
				m.DMARC = true
			}
			if shown&byGateway != 0 {
				m = m.with("Received", received(gateway))
			}
			t.Logf("set %03b, shown %03b", set, shown)
			g.judges(m, set != 0 && set&shown == set)
		}
	}
}

func TestAnyOfARegistrarsPasswordsWillDo(t *testing.T) {
	g := newFixture(t)
	g.Configure(alpha, func(reg *model.Registrar) { reg.Passwords = append(reg.Passwords, password.Hash("два auth-b:c")) })
	g.judges(g.balanceRequest(), true)
	g.judges(g.balanceRequest().replacing(fixture.Password, "два auth-b:c"), true)
	g.judges(g.balanceRequest().replacing(fixture.Password, strings.ToLower(fixture.Password)), false)
}

func TestASenderAloneNeedsDMARCOrAlignedDKIM(t *testing.T) {
	g := passwordless(t, model.MailAccess{Senders: senders, OwnDomain: true})
	for _, c := range []struct {
		dmarc, dkim bool
		signatures  []string
		want        bool
	}{
		{false, false, nil, false},
		{true, false, nil, true},
		{false, true, []string{"d=alpha.example"}, true},
		{false, false, []string{"d=alpha.example"}, false},
		{false, true, []string{"d=stranger.example"}, false},
		{false, true, []string{"d=alpha.example", "d=stranger.example"}, false},
	} {
		m := g.balanceRequest().with("From", listed).with("DKIM-Signature", c.signatures...)
		m.DMARC, m.DKIM = c.dmarc, c.dkim
		t.Logf("%+v", c)
		g.judges(m, c.want)
	}
}

func TestAGatewayAloneMustBeTheAddressThatConnected(t *testing.T) {
	g := passwordless(t, model.MailAccess{Gateways: gateways, OwnGateway: true})
	via := func(values ...string) mail { return g.balanceRequest().with("Received", values...) }
	g.judges(via(received(gateway), received(elsewhere)), true)
	g.judges(via(received("IPv6:2001:db8:1::25")), true)
	g.judges(via(received(elsewhere), received(gateway)), false)
	g.judges(via("from x ([192.0.2.25]) by y (x.example [203.0.113.9]) by mx.dp.ua"), false)
	g.judges(via(received("192.0.2.250")), false)
}

func TestBesideAPasswordTheGatewayMayBeAnyRelay(t *testing.T) {
	g := newFixture(t)
	g.Configure(alpha, func(reg *model.Registrar) { reg.Mail.Gateways = gateways })
	g.judges(g.balanceRequest().with("Received", received(elsewhere), received(gateway)), true)
}

func TestAProofCountsOnlyIfTheOperatorConfirmedIt(t *testing.T) {
	for _, ownDomain := range []bool{false, true} {
		g := passwordless(t, model.MailAccess{Senders: senders, Gateways: gateways, OwnDomain: ownDomain, OwnGateway: !ownDomain})
		signed := g.balanceRequest().with("From", listed).with("Received", received(elsewhere), received(gateway))
		signed.DMARC = true
		g.judges(signed, ownDomain)
		g.judges(g.balanceRequest().with("From", listed).with("Received", received(gateway)), !ownDomain)
	}
}

func TestMailWithNoPasswordMustBeFreshOnArrival(t *testing.T) {
	g := passwordless(t, model.MailAccess{Gateways: gateways, OwnGateway: true})
	dated := func(date ...string) mail {
		m := g.balanceRequest().with("Received", received(gateway)).with("Date", date...)
		m.Arrived = fixture.Start
		return m
	}
	g.Time.Advance(48 * time.Hour) // Our own delay is not held against the mail.
	g.judges(dated("Sun, 10 Jan 2027 12:00:00 +0200"), true)
	g.judges(dated("Sun, 10 Jan 2027 11:59:59 +0200"), false)
	g.judges(dated(), false)

	old := g.request(beta, "COMMAND", "command: get balance\n").with("Date", "1 Jan 2020 10:00 +0000")
	g.succeeds(old, balanceSent)
}

func TestSeveralFromAddressesAreRefused(t *testing.T) {
	g := passwordless(t, model.MailAccess{Senders: senders, OwnDomain: true})
	for _, from := range [][]string{{listed + ", eve@stranger.example"}, {listed, "eve@stranger.example"}} {
		m := g.balanceRequest().with("From", from...)
		m.DMARC = true
		g.errs(m, "several From addresses")
	}
}

func TestOnlyTheRegistrarsOwnMailboxLearnsWhatFailed(t *testing.T) {
	g := newFixture(t)
	g.NewRegistrar("dp.gamma")
	g.Configure(beta, func(reg *model.Registrar) { reg.Mail.Senders = senders })
	g.Configure("dp.gamma", func(reg *model.Registrar) { reg.Mail.Gateways, reg.Mail.AcceptEncoded = gateways, true })
	try := func(id string) mail {
		return g.balanceRequest().with("Subject", "["+id+"] COMMAND").replacing("dp.alpha", id).with("Content-Transfer-Encoding", "quoted-printable")
	}
	wrong := g.errs(try("dp.alpha").replacing(fixture.Password, "guess-1"), notAlphas)
	for _, id := range []string{"dp.beta", "dp.gamma", "dp.nobody"} {
		g.same(wrong.Body, g.errs(try(id), notAlphas).Body)
	}
	g.errs(try("dp.gamma").with("From", "noc@gamma.example"), "did not pass through the registrar's gateway")
}

func TestGuessingLocksOutTheGuessersServerOnly(t *testing.T) {
	g := newFixture(t)
	for range 100 {
		g.receive(g.balanceRequest().replacing(fixture.Password, "guess-1"))
	}
	g.errs(g.balanceRequest().with("From", "noc@alpha.example"), "too many wrong passwords")
	g.judges(g.balanceRequest().with("Received", received(gateway)), true)
	g.succeeds(g.request(beta, "COMMAND", "command: get balance\n"), balanceSent)
	g.Time.Advance(time.Hour)
	g.judges(g.balanceRequest(), true)
}
