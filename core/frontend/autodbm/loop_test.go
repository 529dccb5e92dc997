package autodbm_test

import (
	"strings"
	"testing"
	"time"
)

func TestBouncesAutoRepliesAndOurOwnMailAreDropped(t *testing.T) {
	g := newFixture(t)
	m := g.request(alpha, "ADD lypa.dp.ua", lypaFields)
	returningTo := func(path string) mail {
		bounce := m
		bounce.ReturnPath = path
		return bounce
	}
	before := g.Snapshot()
	for _, dropped := range []mail{
		returningTo(""), returningTo("<>"), returningTo("MAILER-DAEMON@relay.example"), returningTo("<auto-dbm@dp.ua>"),
		m.with("From", "Mail Delivery System <MAILER-DAEMON@relay.example>"),
		m.with("From", "Auto-DBM@dp.ua"),
		m.with("Auto-Submitted", "Auto-Replied (vacation)"),
		m.with("Precedence", "auto_reply"),
		m.with("X-Autoreply", "yes"),
		m.with("Content-Type", "multipart/report; report-type=delivery-status; boundary=b"),
	} {
		g.expect(g.send(dropped))
	}
	g.same(before, g.Snapshot())
}

func TestMarkedMailRunsIfAuthenticAndIsOtherwiseNotAnswered(t *testing.T) {
	g := newFixture(t)
	spam := g.balanceRequest()
	spam.Spam = true
	for _, m := range []mail{spam, g.balanceRequest().with("Auto-Submitted", "auto-generated"), g.balanceRequest().with("Precedence", "bulk")} {
		g.expect(g.send(m.replacing(passwordLine, "")))
		g.succeeds(m.resent(), balanceSent)
	}
	infected := g.balanceRequest()
	infected.Virus = true
	g.expect(g.send(infected.replacing(passwordLine, "")))
	g.errs(infected.resent(), "a virus was found")
}

func TestAStrangerIsAnsweredOnlyIfVouchedForOrOnFile(t *testing.T) {
	g := newFixture(t)
	stranger := func(from string, spf, dkim bool) mail {
		m := g.balanceRequest().with("From", from).with("Subject", "Hello").withBody("How do I register?")
		m.SPF, m.DKIM = spf, dkim
		return m
	}
	g.expect(g.send(stranger(sender, false, false)))
	g.expect(g.send(stranger(sender, true, false)), "ERROR: unreadable subject")
	g.expect(g.send(stranger(sender, false, true)), "ERROR")
	g.expect(g.send(stranger("NOC@beta.example", false, false)), "ERROR")
}

func TestAStrangerGetsTwentyErrorsAnHour(t *testing.T) {
	g := newFixture(t)
	stranger := func(from string) mail { return g.balanceRequest().with("From", from).replacing(passwordLine, "") }
	for range 20 {
		m := stranger(sender)
		g.expect(g.receive(m), "ERROR")
		g.expect(g.receive(m)) // A second delivery does not count.
	}
	g.expect(g.receive(stranger(strings.ToUpper(sender))))
	g.expect(g.receive(stranger("other@office.example")), "ERROR")
	g.errs(g.balanceRequest().with("Subject", "balance, please"), "names no registrar") // Its password is right.
	g.Time.Advance(time.Hour)
	g.expect(g.receive(stranger(sender)), "ERROR")
}
