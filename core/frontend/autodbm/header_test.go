package autodbm_test

import (
	"encoding/base64"
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/infra/testing/fixture"
)

func TestARequestRunsHoweverItsFromIsWritten(t *testing.T) {
	g := newFixture(t)
	const noc = "noc@office.example"
	for _, from := range []string{
		noc + " <" + noc + ">", "boss@office.example <" + noc + ">", "Alpha " + noc, "<" + noc, noc + ">", noc + ";", "<<" + noc + ">>", "'" + noc + "'",
		"Alpha < " + noc + " >", `"Alpha <` + noc + `> (cron`, "Alpha [mailto:" + noc + "]", noc + ", " + noc,
		"=?utf-8?B?" + base64.StdEncoding.EncodeToString([]byte("Альфа <"+noc+">")) + "?=",
	} {
		g.same(model.Email(noc), g.succeeds(g.balanceRequest().with("From", from), balanceSent).To)
	}
}

func TestWithNoFromOnlyARegistrarIsAnswered(t *testing.T) {
	g := newFixture(t)
	for _, from := range [][]string{nil, {""}, {"root"}, {"root@localhost (Cron Daemon)"}, {"undisclosed-senders:;"}} {
		m := g.balanceRequest().with("From", from...).with("Reply-To", "victim@third.example")
		g.expect(g.send(m.replacing(fixture.Password, "guess-1")))
		letters := g.send(m.resent())
		g.expect(letters, "ACCEPTED", balanceSent)
		g.says(letters[0], "From has no address")
		g.same(model.Email(sender), letters[1].To)
	}
	m := g.balanceRequest().with("From", "root")
	m.ReturnPath = "root@localhost"
	g.same(model.Email("noc@alpha.example"), g.succeeds(m, balanceSent).To)
	g.expect(g.send(g.balanceRequest().with("From", "eve@stranger.example <victim@third.example>").replacing(fixture.Password, "guess-1")))
}

func TestNoVerdictProvesAFromThatHadToBeLookedFor(t *testing.T) {
	g := passwordless(t, model.MailAccess{Senders: senders, OwnDomain: true})
	passing := func(from string) mail {
		m := g.balanceRequest().with("From", from)
		m.DMARC = true
		return m
	}
	g.judges(passing(listed+" <"+listed+">"), true)
	g.errs(passing("eve@stranger.example <"+listed+">"), "prove nothing")
	g.errs(passing(listed).with("X-Note", "one\r\nFrom eve@stranger.example"), "prove nothing")
}

func TestAnUnreadableRequestWithTheRightPasswordIsAnswered(t *testing.T) {
	g := newFixture(t)
	encoded := func(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }
	for cause, spoil := range map[string]func(mail) mail{
		"is in HTML": func(m mail) mail {
			return m.with("Content-Type", "text/html").replacing("\n", "<br>").replacing(": ", ":&nbsp;")
		},
		"attach nothing": func(m mail) mail {
			return multipart(m, "mixed", "\nSee the file.", "Content-Type: application/octet-stream\nContent-Transfer-Encoding: base64\n\n"+encoded(m.body))
		},
		"is not accepted": func(m mail) mail {
			return m.with("Content-Type", "text/plain; charset=utf-16le").withBody(strings.Join(strings.Split(m.body, ""), "\x00") + "\x00")
		},
		"indent the lines":       func(m mail) mail { return m.with("X-Note", "one\r\ntwo").with("From", sender) },
		"put an empty line":      func(m mail) mail { return m.with("X-Note", "one\n"+strings.TrimSpace(m.body)).withBody("") },
		"this line is quoted":    func(m mail) mail { return m.withBody("> " + strings.ReplaceAll(m.body, "\n", "\n> ")) },
		"seem to be joined":      func(m mail) mail { return m.replacing("\n", " ") },
		"several From addresses": func(m mail) mail { return m.with("From", sender+", boss@office.example") },
		"the subject says":       func(m mail) mail { return m.with("Subject", "[dp.alpah] COMMAND") },
		"the limit is 5000":      func(m mail) mail { return m.withBody(m.body + strings.Repeat("x\n", 40000)) },
	} {
		m := g.balanceRequest()
		m.SPF = false
		g.expect(g.send(spoil(m.replacing(fixture.Password, "guess-1"))))
		g.same(model.Email(sender), g.errs(spoil(m.resent()), cause).To)
	}
}
