package message

import (
	"bufio"
	"bytes"
	"regexp"
	"strings"

	"github.com/emersion/go-message/textproto"
)

const byteOrderMark = "\uFEFF"

var (
	fieldStart = regexp.MustCompile(`^[!-9;-~]*[ \t]*:`)
	// mboxLine separates messages in a mailbox file (RFC 4155), and comes along when a script sends one.
	mboxLine = regexp.MustCompile(`^>?From `)
)

// block is a mail split at the end of its header.
type block struct {
	fields textproto.Header
	body   []byte
	// mended means that a strict reader would see another header.
	mended bool
	// stray means that a line of unknown meaning was left out.
	stray bool
}

// split reads a header as scripts write it: with any line ends, and after a
// byte-order mark or an mbox line.
func split(raw []byte) block {
	b := splitAtLF(raw)
	if from := b.fields.Get("From"); from != "" && !strings.Contains(from, "\r") {
		return b
	}
	withLF := bytes.ReplaceAll(bytes.ReplaceAll(raw, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	if other := splitAtLF(withLF); other.fields.Has("From") {
		other.mended = true
		return other
	}
	return b
}

func splitAtLF(raw []byte) block {
	var (
		b       block
		header  []byte
		inField bool
	)
	b.body = raw
	for whole := range bytes.Lines(raw) {
		b.body = b.body[len(whole):]
		line := bytes.TrimPrefix(bytes.TrimRight(whole, "\r\n"), []byte(byteOrderMark))
		b.mended = b.mended || len(whole)-len(line) > len("\r\n")
		if len(line) == 0 {
			break
		}
		continues := line[0] == ' ' || line[0] == '\t'
		if inField = continues && inField || !continues && fieldStart.Match(line); inField {
			header = append(append(header, line...), "\r\n"...)
		} else {
			b.mended, b.stray = true, b.stray || !mboxLine.Match(line)
		}
	}
	b.fields, _ = textproto.ReadHeader(bufio.NewReader(bytes.NewReader(header))) // It has only fields.
	return b
}
