package autodbm_test

import (
	"fmt"
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/infra/testing/fixture"
)

func TestEveryLineSeparatorEndsALine(t *testing.T) {
	g := newFixture(t)
	g.succeeds(g.request(alpha, "ADD lypa.dp.ua", lypaFields), "DOMAIN CREATED")
	for i, separator := range []string{"\u2028", "\u2029", "\u0085", "\v", "\f", "\r", "\x1e"} {
		server := fmt.Sprintf("ns%d.example.net", i)
		g.says(g.succeeds(g.request(alpha, "MODIFY lypa.dp.ua", lypaFields+"descr: shop"+separator+"nserver: "+server+"\n"), "DOMAIN CHANGED"), server)
	}
}

func TestDetailsThatStandApartLikeASignatureAreNamed(t *testing.T) {
	g := newFixture(t)
	g.NewContact(alpha, "olha")
	for _, c := range []struct {
		after, warning string
		fax            model.Phone
	}{
		{"\n\nAddress: 1 Office Sq\nFax: +380.569999999\n", "line 11: address: this line looks like part of a signature", ""},
		{"\n\nAddress: 1 Office Sq\nFax: +380.569999999\nRemarks: x\n", "line 11: address: this line looks like part of a signature", ""},
		{"\nfax: +380.569999999\n", "line 10: fax: this line stands apart", "+380.569999999"},
		{"Phone: ask for Petro\nFax: +380.569999999\n", "line 10: fax: this line looks like part of a signature", ""},
		{"fax: +380.569999999\n", "", "+380.569999999"},
	} {
		m := g.request(alpha, "MODIFY olha", olhaFields)
		letters := g.send(m.withBody(m.body + c.after))
		g.expect(letters, "ACCEPTED", "CONTACT CHANGED")
		g.says(letters[0], c.warning)
		g.same(c.warning != "", strings.Contains(letters[0].Body, "Warnings"))
		g.same(c.fax, g.contact("olha").Fax)
		g.same([]string{"4 Sadova St"}, g.contact("olha").Int.Street)
	}
}

func TestTheTargetsOfLinksAreDropped(t *testing.T) {
	g := newFixture(t)
	add := g.request(alpha, "ADD olha", olhaFields).replacing("4 Sadova St", "4 Sadova St <https://maps.example/?q=4+Sadova>").replacing("2233", "2233<tel:+380561112233>")
	g.errs(add.replacing("example.com", "example.com<mailto:other@example.com>"), "write one address")
	g.succeeds(add.resent().replacing("example.com", "example.com<mailto:olha@example.com>"), "CONTACT CREATED")
	g.same(model.ContactDetails{
		Int: model.Postal{Name: "Olha Verba", Street: []string{"4 Sadova St"}}, Phone: "+380.561112233", Email: "olha@example.com",
	}, g.contact("olha").ContactDetails)
	m := g.request(alpha, "ADD lypa.dp.ua", lypaFields+"nserver: ns.lypa.dp.ua 192.0.2.1<http://192.0.2.1>\n")
	g.says(g.succeeds(m.replacing("lypa.dp.ua", "lypa.dp.ua<https://links.example/?url=http%3A%2F%2Flypa>"), "DOMAIN CREATED"), "ns.lypa.dp.ua")
}

func TestAGatewaysTagIsNoPartOfTheSubject(t *testing.T) {
	g := newFixture(t)
	for _, form := range []string{
		"[EXTERNAL] %s", "[EXTERNAL - Do not reply] %s", "[EXT]: %s", "[External][SPAM 5.1]%s", "***SPAM*** %s", "{Spam?} %s", "(External Sender) %s", "EXTERNAL: %s", "⚠️ [Зовнішній лист] %s", "%s [SEC=OFFICIAL]",
	} {
		g.succeeds(g.balanceRequest().with("Subject", fmt.Sprintf(form, "[dp.alpha] COMMAND")), balanceSent)
	}
	for _, form := range []string{"[EXTERNAL] Re: %s", "Fwd: [EXTERNAL] %s", "[Fwd: %s]", "%s (fwd)", "[dp.beta] %s"} {
		g.errs(g.balanceRequest().with("Subject", fmt.Sprintf(form, "[dp.alpha] COMMAND")), "subject: ")
	}
}

func TestABoundaryNeedsNoQuotes(t *testing.T) {
	g := newFixture(t)
	g.Configure(alpha, func(reg *model.Registrar) { reg.Mail.AcceptEncoded = true })
	m := g.request(alpha, "ADD olha", olhaFields).replacing("Olha Verba", "\xef\xcc\xd1")
	g.succeeds(m.with("Content-Type", "multipart/alternative; boundary=----=_P1").
		withBody("------=_P1\nContent-Type: text/plain charset=koi8-u\n\n"+m.body+"------=_P1\n"+htmlPart+"\n------=_P1--\n"), "CONTACT CREATED")
	g.same("Оля", g.contact("olha").Loc.Name)
}

func TestOneRightPasswordOfSeveralIsEnoughAndEachWrongOneIsAGuess(t *testing.T) {
	g := newFixture(t)
	guesses := func(n int) (lines string) {
		for i := range n {
			lines += fmt.Sprintf("password: guess-%d\n", i)
		}
		return lines
	}
	g.judges(g.balanceRequest().replacing(passwordLine, guesses(1)+passwordLine), true)
	g.judges(g.balanceRequest().replacing(passwordLine, passwordLine+guesses(9)), true)
	g.errs(g.balanceRequest().replacing(passwordLine, passwordLine+guesses(10)), "at most 10 passwords")
	for range 10 {
		g.judges(g.balanceRequest().replacing(passwordLine, guesses(10)), false)
	}
	g.errs(g.balanceRequest().with("From", "noc@alpha.example"), "too many wrong passwords")
}

func TestSignedOrEncryptedMailGetsOneErrorThatNamesItsScheme(t *testing.T) {
	g := newFixture(t)
	const (
		signature = "-----BEGIN PGP SIGNATURE-----\nVersion: 1\n\nAAAA\n-----END PGP SIGNATURE-----\n"
		encrypted = "-----BEGIN PGP MESSAGE-----\n\nAAAA\n-----END PGP MESSAGE-----\n"
	)
	signed := func(protocol string) mail {
		m := g.balanceRequest()
		m.SPF = false
		return multipart(m, `signed; protocol="`+protocol+`"`, "Content-Transfer-Encoding: quoted-printable\n\n"+m.body, "Content-Type: "+protocol+"\n\n"+signature)
	}
	inline := g.balanceRequest()
	inline.SPF = false
	for _, c := range []struct {
		scheme string
		mail   mail
	}{
		{"PGP", inline.withBody("-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n" + inline.body + signature)},
		{"PGP", g.balanceRequest().withBody(encrypted)},
		{"PGP", signed("application/pgp-signature")},
		{"PGP", multipart(g.balanceRequest(), `encrypted; protocol="application/pgp-encrypted"`, "Content-Type: application/pgp-encrypted\n\nVersion: 1", "\n"+encrypted)},
		{"S/MIME", signed("application/pkcs7-signature")},
	} {
		if l := g.errs(c.mail, c.scheme); strings.Count(l.Body, "\n  ") != 1 || strings.Contains(l.Body, fixture.Password) {
			t.Errorf("want one error, got:\n%s", l.Body)
		}
	}
}
