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
	"unicode/utf8"

	"dpnic/core/calendar"
	"dpnic/core/model"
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

// Encoding is a transfer encoding.
type Encoding string

// The encodings: 8bit where the path allows it, since registrars' scripts read it as it is.
const (
	EightBit        Encoding = "8bit"
	QuotedPrintable Encoding = "quoted-printable"
)

const maxLineBytes = 998 // RFC 5322 §2.1.1

// Bytes writes the message in UTF-8 with CRLF line ends. A body in ASCII is
// never encoded, and no header is folded.
func (m Message) Bytes(enc Encoding) []byte {
	if model.IsASCII(m.Body) {
		enc = EightBit
	}
	var b bytes.Buffer
	header := func(name, value string) { fmt.Fprintf(&b, "%s: %s\r\n", name, value) }
	header("From", string(m.From))
	header("To", string(m.To))
	header("Subject", strings.ReplaceAll(mime.QEncoding.Encode("utf-8", m.Subject), "?= =?", "?=\r\n =?"))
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
		_, _ = w.Write([]byte(m.Body)) // A buffer never fails.
		_ = w.Close()
		return b.Bytes()
	}
	for line := range strings.Lines(m.Body) {
		line = strings.TrimSuffix(line, "\n")
		for len(line) > maxLineBytes {
			cut := maxLineBytes
			for cut > maxLineBytes-utf8.UTFMax && !utf8.RuneStart(line[cut]) {
				cut--
			}
			b.WriteString(line[:cut] + "\r\n")
			line = line[cut:]
		}
		b.WriteString(line + "\r\n")
	}
	return b.Bytes()
}
