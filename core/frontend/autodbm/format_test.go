package autodbm_test

import (
	"encoding/base64"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"dpnic/core/frontend/autodbm"
	"dpnic/core/model"
)

func TestSixCharsetsAreReadUnderTheirAliases(t *testing.T) {
	g := newFixture(t)
	g.NewContact(alpha, "olha")
	for _, c := range []struct{ labels, bytes, want string }{
		{"UTF-8 utf8", "Їжак Ґава", "Їжак Ґава"},
		{"KOI8-R koi8r csKOI8R", "\xb3\xd6\xc9\xcb", "Ёжик"},
		{"KOI8-U koi8u", "\xb7\xd6\xc1\xcb \xbd\xc1\xd7\xc1", "Їжак Ґава"},
		{"WINDOWS-1251 cp1251 win-1251 x-cp1251", "\xaf\xe6\xe0\xea \xa5\xe0\xe2\xe0", "Їжак Ґава"},
		{"ISO-8859-1 latin1 iso8859-1 ISO_8859-1:1987", "Zo\xeb\xa0M\xfcller", "Zoë Müller"},
		{"US-ASCII ascii ANSI_X3.4-1968", "Zoe Miller", "Zoe Miller"},
	} {
		for label := range strings.FieldsSeq(c.labels) {
			m := g.request(alpha, "MODIFY olha", olhaFields).replacing("Olha Verba", c.bytes)
			g.succeeds(m.with("Content-Type", `text/plain; charset="`+label+`"`), "CONTACT CHANGED")
			if stored := g.contact("olha"); model.IsASCII(c.want) {
				g.same(c.want, stored.Int.Name)
			} else {
				g.same(c.want, stored.Loc.Name)
			}
		}
	}
}

func TestEveryOrdinaryFormOfARequestMeansTheSame(t *testing.T) {
	const flowed = "text/plain; charset=utf-8; format=flowed"
	for name, form := range map[string]func(mail) mail{
		"unlabelled UTF-8 with LF": func(m mail) mail { return m },
		"a BOM":                    func(m mail) mail { return m.withBody("\uFEFF" + m.body) },
		"CRLF":                     func(m mail) mail { return m.replacing("\n", "\r\n") },
		"no final line end":        func(m mail) mail { return m.withBody(strings.TrimSpace(m.body)) },
		"8bit": func(m mail) mail {
			return m.with("Content-Transfer-Encoding", "8BIT").with("Content-Disposition", "inline")
		},
		"flowed": func(m mail) mail { return m.with("Content-Type", flowed).replacing("Ольга ", "Ольга \r\n") },
		"flowed with DelSp": func(m mail) mail {
			return m.with("Content-Type", flowed+"; DelSp=Yes").replacing("Оль", "Оль \r\n")
		},
		"flowed, trailing spaces":  func(m mail) mail { return m.with("Content-Type", flowed).replacing("\n", " \n") },
		"flowed, wrapped password": func(m mail) mail { return m.with("Content-Type", flowed).replacing("password: ", "password: \n") },
		"a folded subject":         func(m mail) mail { return m.with("Subject", "[dp.alpha]\r\n ADD\r\n\tolha") },
		"an encoded subject": func(m mail) mail {
			return m.with("Subject", "=?koi8-r?Q?=5Bdp.alpha=5D_AD?=\r\n =?UTF-8?B?RCBvbGhh?=")
		},
		"any case": func(m mail) mail {
			return m.with("Subject", "[DP.Alpha] add OLHA").replacing("person", "PERSON").replacing("password", "Password").replacing("DPNIC", "dpnic")
		},
		"the older id":    func(m mail) mail { return m.replacing("dp.alpha", "ALPHA-MNT") },
		"tabs":            func(m mail) mail { return m.replacing(": ", ":\t\t") },
		"no-break spaces": func(m mail) mail { return m.replacing(" ", "\u00A0") },
		"no spaces":       func(m mail) mail { return m.replacing(": ", ":") },
		"leading spaces":  func(m mail) mail { return m.replacing("\n", "\n  ") },
		"blank lines":     func(m mail) mail { return m.withBody("\n"+m.body).replacing("\n", "\n \n") },
		"empty values":    func(m mail) mail { return m.withBody(m.body + "fax:\norganization: \nauth:\n") },
		"any order": func(m mail) mail {
			return m.withBody(strings.Join(slices.Sorted(strings.Lines(m.body)), ""))
		},
		"a signature":         func(m mail) mail { return m.withBody(m.body + "-- \nPetro\nfax: +380.569999999\n") },
		"a trimmed signature": func(m mail) mail { return m.withBody(m.body + "--\nPetro\n") },
		"5,000 bytes":         func(m mail) mail { return m.withBody(m.body + strings.Repeat("\n", 5000-len(m.body))) },
	} {
		t.Run(name, func(t *testing.T) {
			g := newFixture(t)
			g.succeeds(form(g.request(alpha, "ADD olha", olhaFields).replacing("Olha Verba", "Ольга Верба")), "CONTACT CREATED: olha")
			g.same(model.ContactDetails{
				Loc:   model.Postal{Name: "Ольга Верба", Street: []string{"4 Sadova St"}},
				Phone: "+380.561112233", Email: "olha@example.com",
			}, g.contact("olha").ContactDetails)
		})
	}
}

// multipart makes a mail's body of parts, each with its own header.
func multipart(m mail, subtype string, parts ...string) mail {
	return m.with("Content-Type", "multipart/"+subtype+"; boundary=b").withBody("--b\n" + strings.Join(parts, "\n--b\n") + "\n--b--\n")
}

const htmlPart = "Content-Type: text/html\n\n<p>Hello</p>"

func TestForbiddenFormsAreRefusedEvenWithEncodedMailAllowed(t *testing.T) {
	g := newFixture(t)
	g.Configure(alpha, func(reg *model.Registrar) { reg.Mail.AcceptEncoded = true })
	add := func(name string) mail { return g.request(alpha, "ADD olha", olhaFields).replacing("Olha", name) }
	body := add("Olha").body
	for cause, m := range map[string]mail{
		"has 5001 bytes":               add("").withBody(body + strings.Repeat("\n", 5001-len(body))),
		"is in HTML":                   add("").with("Content-Type", "text/html"),
		"attach nothing":               multipart(add(""), "mixed", "\n"+body, "Content-Type: image/png\n\nPNG"),
		"put the request in the body":  add("").with("Content-Disposition", "attachment; filename=a.txt"),
		"no plain-text part":           multipart(add(""), "alternative", htmlPart),
		"not valid base64":             add("").with("Content-Transfer-Encoding", "base64"),
		`"x-uuencode" is not accepted`: add("").with("Content-Transfer-Encoding", "x-uuencode"),
		"names no charset":             add("\xce\xeb\xff"),
		"line 2: person":               add("\xce\xeb\xff"),
		"not valid US-ASCII":           add("\xce\xeb\xff").with("Content-Type", "text/plain; charset=us-ascii"),
		"not valid UTF-8":              add("\xce\xeb\xff").with("Content-Type", "text/plain; charset=utf-8"),
		"but it is in UTF-8":           add("Оля").with("Content-Type", "text/plain; charset=windows-1251"),
		`"iso-8859-5" is not accepted`: add("\xbe\xdb\xef").with("Content-Type", "text/plain; charset=iso-8859-5"),
		"several Subject headers":      add("").with("Subject", "[dp.alpha] DELETE olha", "[dp.alpha] ADD olha"),
		"put an empty line between":    add("").with("X-Note", "one\r\nnot a header"),
		"line 3: this line is not":     add("Olha\n"),
		"and 50 more":                  add("").withBody(body + strings.Repeat("?\n", 150)),
	} {
		g.errs(m, cause)
	}
}

func TestEncodedMailNeedsTheOperatorsSwitch(t *testing.T) {
	for cause, encode := range map[string]func(mail) mail{
		"base64": func(m mail) mail {
			text := base64.StdEncoding.EncodeToString([]byte(m.body))
			return m.with("Content-Transfer-Encoding", "base64").withBody(text[:76] + "\r\n" + text[76:] + "\r\n")
		},
		"quoted-printable": func(m mail) mail {
			return m.with("Content-Transfer-Encoding", "quoted-printable").replacing("Оля", "=D0=9E=D0=\r\n=BB=D1=8F")
		},
		"multipart/alternative": func(m mail) mail {
			return multipart(m, "alternative", htmlPart, "Content-Type: text/plain; charset=koi8-u\nContent-Transfer-Encoding: quoted-printable\n\n"+
				m.replacing("Оля", "=EF=CC=D1").body)
		},
	} {
		t.Run(cause, func(t *testing.T) {
			g := newFixture(t)
			m := encode(g.request(alpha, "ADD olha", olhaFields).replacing("Olha Verba", "Оля"))
			m.SPF = false // So the reply proves that the password was found all the same.
			g.errs(m, cause)
			g.Configure(alpha, func(reg *model.Registrar) { reg.Mail.AcceptEncoded = true })
			g.succeeds(m.resent(), "CONTACT CREATED")
			g.same("Оля", g.contact("olha").Loc.Name)
		})
	}
}

func TestAnOversizeMessageIsAnsweredUnread(t *testing.T) {
	g := newFixture(t)
	d := g.request(alpha, "ADD lypa.dp.ua", lypaFields).delivery()
	d.Size, d.Content = autodbm.MaxMessageBytes+1, iotest.ErrReader(errOutage)
	g.Must(g.robot.Receive(t.Context(), d))
	letters := g.Letters()
	g.expect(letters, "ERROR: ADD lypa.dp.ua")
	g.says(letters[0], "was not read")
	g.same("<1@office.example>", string(letters[0].InReplyTo))
}
