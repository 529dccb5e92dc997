package outbox

import (
	"bytes"
	"io"
	"mime"
	"mime/quotedprintable"
	"net/mail"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"dpnic/core/model"
)

func message(subject, body string) Message {
	return Message{From: "robot@registry.example", Letter: Letter{
		ID: "1.a", Date: time.Date(2026, 6, 1, 9, 0, 0, 0, time.UTC), To: "noc@alpha.example", Subject: subject, Body: body,
	}}
}

// readBack checks what must hold of every message, and returns what a reader sees.
func readBack(t *testing.T, m Message, enc Encoding) (subject, body string) {
	t.Helper()
	raw := string(m.Bytes(enc))
	if !utf8.ValidString(raw) || !strings.HasSuffix(raw, "\r\n") || enc == QuotedPrintable && !model.IsASCII(raw) {
		t.Fatalf("bad bytes for %s: %q", enc, raw)
	}
	for line := range strings.SplitSeq(raw, "\r\n") {
		if len(line) > maxLineBytes || strings.ContainsAny(line, "\r\n\x00") {
			t.Fatalf("bad line of %d bytes: %.80q", len(line), line)
		}
	}
	parsed, err := mail.ReadMessage(strings.NewReader(raw))
	if err != nil {
		t.Fatal(err)
	}
	if len(parsed.Header) != 10 || len(parsed.Header["To"]) != 1 {
		t.Fatalf("the headers are %q", parsed.Header)
	}
	subject, _ = new(mime.WordDecoder).DecodeHeader(parsed.Header.Get("Subject")) // A stranger's charset may be unknown.
	if parsed.Header.Get("Content-Transfer-Encoding") == string(QuotedPrintable) {
		parsed.Body = quotedprintable.NewReader(parsed.Body)
	}
	text, err := io.ReadAll(parsed.Body)
	if err != nil {
		t.Fatal(err)
	}
	return subject, string(text)
}

func TestAReplyIsMarkedAndThreaded(t *testing.T) {
	m := message("Re: add", "Готово\n")
	m.InReplyTo = ParseMessageID("(comment) <7@alpha.example>")
	want := strings.ReplaceAll(`From: robot@registry.example
To: noc@alpha.example
Subject: Re: add
Date: Mon, 01 Jun 2026 12:00:00 +0300
Message-ID: <1.a@registry.example>
In-Reply-To: <7@alpha.example>
References: <7@alpha.example>
Auto-Submitted: auto-replied
X-Auto-Response-Suppress: All
MIME-Version: 1.0
Content-Type: text/plain; charset=utf-8
Content-Transfer-Encoding: 8bit

Готово
`, "\n", "\r\n")
	if got := string(m.Bytes(EightBit)); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAnyTextMakesALegalMessage(t *testing.T) {
	for name, c := range map[string]struct{ subject, body, wantSubject, wantBody string }{
		"header in the subject": {"Hi\r\nBcc: x@beta.example\n\nbody", "", "Hi  Bcc: x@beta.example  body", ""},
		"long subject":          {strings.Repeat("s", 5000), "", strings.Repeat("s", maxSubjectBytes), ""},
		"long Cyrillic subject": {strings.Repeat("ї", 5000), "", strings.Repeat("ї", maxSubjectBytes/2), ""},
		"Cyrillic":              {"Re: заявка", "Дніпро = місто \n", "Re: заявка", "Дніпро = місто \r\n"},
		"mixed line ends":       {"s", "a\r\nb\nc", "s", "a\r\nb\r\nc\r\n"},
		"bare CR and NUL":       {"s", "ї\r.\rb\x00c\n", "s", "ї . b c\r\n"},
		"not UTF-8":             {"a\xff", "b\xff\n", "a\uFFFD", "b\uFFFD\r\n"},
	} {
		for _, enc := range []Encoding{EightBit, QuotedPrintable} {
			t.Run(name+"/"+string(enc), func(t *testing.T) {
				if subject, body := readBack(t, message(c.subject, c.body), enc); subject != c.wantSubject || body != c.wantBody {
					t.Errorf("got %.80q and %q, want %.80q and %q", subject, body, c.wantSubject, c.wantBody)
				}
			})
		}
	}
}

func TestLongLinesBreakBetweenCharacters(t *testing.T) {
	line := "x" + strings.Repeat("ї", 2000)
	if _, body := readBack(t, message("s", line), EightBit); strings.ReplaceAll(body, "\r\n", "") != line {
		t.Errorf("got %q", body)
	}
}

func TestASCIIIsNeverEncodedAndClaimsNo8bitOnA7bitPath(t *testing.T) {
	if got := message("s", "a=b\n").Bytes(QuotedPrintable); !bytes.HasSuffix(got, []byte("Encoding: 7bit\r\n\r\na=b\r\n")) {
		t.Errorf("got %q", got)
	}
}

func FuzzMessagesAreLegal(f *testing.F) {
	f.Add("a?= =?b\r\nTo: x", "\r\r\n.\n\xc3")
	f.Fuzz(func(t *testing.T, subject, body string) {
		readBack(t, message(subject, body), EightBit)
		readBack(t, message(subject, body), QuotedPrintable)
	})
}
