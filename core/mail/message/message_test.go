package message_test

import (
	"net/netip"
	"strings"
	"testing"

	"dpnic/core/mail/message"
	"dpnic/core/model"
)

func read(header, body string) message.Message {
	return message.Read([]byte(header + "\r\n\r\n" + body))
}

func TestFromIsReadHoweverItsDisplayNameIsWritten(t *testing.T) {
	for from, want := range map[string]model.Email{
		"noc@alpha.example":                                 "noc@alpha.example",
		"noc@Alpha.Example (Cron Daemon)":                   "noc@alpha.example",
		"Alpha, Ltd. <noc@alpha.example>":                   "noc@alpha.example",
		"\xe1\xcc\xd8\xc6\xc1 <noc@alpha.example>":          "noc@alpha.example",
		"=?koi8-u?B?4czYxsE=?= <noc@alpha.example>":         "noc@alpha.example",
		`"noc@alpha.example" <eve@stranger.example>`:        "eve@stranger.example",
		`"x <noc@alpha.example>" <eve@stranger.example>`:    "eve@stranger.example",
		"eve@stranger.example (really <noc@alpha.example>)": "eve@stranger.example",
		"undisclosed-senders:;":                             "",
		"root":                                              "",
	} {
		if m := read("From: "+from, ""); m.From != want || m.SeveralAuthors {
			t.Errorf("From: %s gave %q (several: %t), want %q", from, m.From, m.SeveralAuthors, want)
		}
	}
}

func TestOnlyTheReceiversOwnWordsNameTheConnectingAddress(t *testing.T) {
	for header, want := range map[string]string{
		"Received: from a.example (a.example [192.0.2.7])\r\n by mx.example with SMTP":                      "192.0.2.7",
		"Received: from a.example ([IPv6:2001:DB8::7]) by mx.example":                                       "2001:db8::7",
		"Received: from a.example ([::ffff:192.0.2.7]) by mx.example":                                       "192.0.2.7",
		"Received: from x ([192.0.2.7]) by y (x.example [203.0.113.9]) by mx.example":                       "203.0.113.9",
		"Received: from x (x [203.0.113.9]) by mx.example\r\nReceived: from a (a [192.0.2.7]) by x.example": "203.0.113.9",
		"Received: by mx.example\r\nReceived: from a (a [192.0.2.7]) by x.example":                          "",
	} {
		address, _ := netip.ParseAddr(want)
		if got := read(header, "").Connected; got != address {
			t.Errorf("%q: connected %v, want %q", header, got, want)
		}
	}
}

func TestEverySignatureMustAlignWithTheDomain(t *testing.T) {
	for signatures, want := range map[string]bool{
		"v=1; d=mail.alpha.dp.ua; s=a":             true,
		"v=1; d = Alpha.dp.ua ; s=a":               true,
		"d=alpha.dp.ua|d=mail.alpha.dp.ua":         true,
		"d=dp.ua":                                  false,
		"d=ail.alpha.dp.ua":                        false,
		"d=customer.alpha.dp.ua":                   false,
		"d=alpha.dp.ua|d=stranger.example":         false,
		"d=stranger.example; d=alpha.dp.ua":        false,
		"d=alpha.dp.ua; l=10":                      false,
		"d=stranger.example; z=From:d=alpha.dp.ua": false,
		"v=1": false,
	} {
		header := "DKIM-Signature: " + strings.ReplaceAll(signatures, "|", "\r\nDKIM-Signature: ")
		if got := read(header, "").SignedOnlyBy("mail.alpha.dp.ua"); got != want {
			t.Errorf("%s: aligned is %t, want %t", signatures, got, want)
		}
	}
	if read("From: noc@alpha.dp.ua", "").SignedOnlyBy("alpha.dp.ua") {
		t.Error("a mail with no signature counts as signed")
	}
}

func TestAHeaderPutOnTopDoesNotReplaceTheSignedOne(t *testing.T) {
	m := read("Message-ID: <new@x>\r\nDate: 2 Mar 2026 10:00 +0000\r\nMessage-ID: <old@x>\r\nDate: 2 Mar 2020 10:00 +0000", "")
	if m.ID != "<old@x>" || m.Date.Year() != 2020 {
		t.Errorf("read %s of %v, want the lower headers", m.ID, m.Date)
	}
}

func TestContentTypeIsReadAsScriptsWriteIt(t *testing.T) {
	for _, contentType := range []string{
		`TEXT/PLAIN; CHARSET="KOI8-U"`, "text/plain;charset=koi8-u;", "text/plain;\r\n\tcharset=koi8-u (Ukrainian)",
	} {
		m := read("Content-Type: "+contentType, "\xa7")
		if len(m.Faults) > 0 || m.Text.Content != "ї" {
			t.Errorf("%s: read %+v with faults %q", contentType, m.Text, m.Faults)
		}
	}
}
