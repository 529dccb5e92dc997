package outbox

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"mime"
	"mime/quotedprintable"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
)

// Message is a letter that is ready to go.
type Message struct {
	From model.Email
	Letter
}

// Sender hands a message to the mail system.
type Sender interface {
	// Send wraps ErrUndeliverable if trying again cannot help.
	Send(ctx context.Context, m Message) error
}

// ErrUndeliverable marks a message that the mail system refuses for good.
var ErrUndeliverable = errors.New("undeliverable")

// ErrBadRecipient is ErrUndeliverable where the fault is the address's.
var ErrBadRecipient = fmt.Errorf("%w to this address", ErrUndeliverable)

// Encoding is a transfer encoding.
type Encoding string

// The encodings: 8bit where the path allows it, since registrars' scripts read it as it is.
const (
	EightBit        Encoding = "8bit"
	QuotedPrintable Encoding = "quoted-printable"
)

// sevenBit labels a body in ASCII on a path that may not take 8bit.
const sevenBit Encoding = "7bit"

const (
	maxLineBytes = 998 // RFC 5322 §2.1.1
	// maxSubjectBytes keeps a subject in ASCII on one line.
	maxSubjectBytes = maxLineBytes - len("Subject: ")
)

// Bytes writes the message in UTF-8 with CRLF line ends. A body in ASCII is
// never encoded, and no header in ASCII is folded.
func (m Message) Bytes(enc Encoding) []byte {
	if m.Forward != nil {
		return m.forwardBytes()
	}
	body := plainText(m.Body)
	if enc == QuotedPrintable && model.IsASCII(body) {
		enc = sevenBit
	}
	var b bytes.Buffer
	header := func(name, value string) { fmt.Fprintf(&b, "%s: %s\r\n", name, oneLine(value)) }
	header("From", string(m.From))
	header("To", string(m.To))
	fmt.Fprintf(&b, "Subject: %s\r\n", encodeSubject(m.Subject))
	header("Date", m.Date.In(calendar.Kyiv).Format(time.RFC1123Z))
	header("Message-ID", fmt.Sprintf("<%s@%s>", m.ID, m.From.Domain()))
	if m.InReplyTo != "" {
		header("In-Reply-To", string(m.InReplyTo))
		header("References", string(m.InReplyTo))
		header("Auto-Submitted", "auto-replied") // RFC 3834 §5
	} else {
		header("Auto-Submitted", "auto-generated")
	}
	header("X-Auto-Response-Suppress", "All")
	header("MIME-Version", "1.0")
	header("Content-Type", "text/plain; charset=utf-8")
	header("Content-Transfer-Encoding", string(enc))
	b.WriteString("\r\n")

	if enc == QuotedPrintable {
		w := quotedprintable.NewWriter(&b)
		_, _ = w.Write([]byte(body)) // A buffer never fails.
		_ = w.Close()
		return b.Bytes()
	}
	for line := range strings.Lines(body) {
		line = strings.TrimSuffix(line, "\n")
		for len(line) > maxLineBytes {
			head := clip(line, maxLineBytes)
			b.WriteString(head + "\r\n")
			line = line[len(head):]
		}
		b.WriteString(line + "\r\n")
	}
	return b.Bytes()
}

func encodeSubject(subject string) string {
	subject = clip(oneLine(subject), maxSubjectBytes)
	if model.IsASCII(subject) {
		return subject
	}
	return strings.ReplaceAll(mime.QEncoding.Encode("utf-8", subject), "?= =?", "?=\r\n =?")
}

// oneLine makes valid UTF-8 with no control characters. A reply quotes a
// stranger's subject, which must not add a header even once it is decoded.
func oneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// plainText makes valid UTF-8 whose every line ends in LF. Mail may hold no NUL
// and no bare CR (RFC 2045 §2.8). They become spaces, not line ends, so that
// quoted text cannot pass for a line of the registry's own.
func plainText(s string) string {
	s = strings.Map(func(r rune) rune {
		if r == '\r' || r == 0 {
			return ' '
		}
		return r
	}, strings.ReplaceAll(s, "\r\n", "\n"))
	if s != "" && !strings.HasSuffix(s, "\n") {
		s += "\n"
	}
	return s
}

// clip returns at most n bytes of valid UTF-8, in whole characters.
func clip(s string, n int) string {
	if len(s) <= n {
		return s
	}
	for !utf8.RuneStart(s[n]) {
		n--
	}
	return s[:n]
}
