package mailproxy

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"io"
	"mime"
	"slices"
	"strings"

	"github.com/emersion/go-message/textproto"

	"dpnic/core/mail/message"
)

const (
	// A multipart beyond these limits is passed on whole, as a file.
	maxDepth = 8
	maxParts = 500

	maxLineBytes = 998 // RFC 5322 §2.1.1
	opaque       = "application/octet-stream"

	typeField        = "Content-Type"
	encodingField    = "Content-Transfer-Encoding"
	dispositionField = "Content-Disposition"
)

// contentFields are all that is kept of an entity's header.
var contentFields = []string{typeField, encodingField, dispositionField, "Content-Id", "Content-Description", "Content-Language", "Content-Location"}

// selfAnswering are the types that a mail program may answer unasked, from the
// hidden address: invitations, and messages with their own requests for receipts.
// Each becomes a plain file, with this name unless it has one.
var selfAnswering = map[string]string{
	"text/calendar": "invitation.ics", "text/x-vcalendar": "invitation.vcs", "application/ics": "invitation.ics",
	"application/ms-tnef": "winmail.dat", "application/vnd.ms-tnef": "winmail.dat",
	"message/rfc822": "message.eml", "message/global": "message.eml",
	"message/partial": "fragment.txt", "message/external-body": "reference.txt",
}

// entity is a body or one of its parts.
type entity struct {
	fields textproto.Header
	body   []byte
}

// content returns a message's MIME entity, in 7 bits with CRLF line ends.
func content(fields textproto.Header, body []byte) []byte {
	budget := maxParts
	e, _ := entity{fields, body}.clean(0, &budget)
	var b bytes.Buffer
	e.write(&b)
	return b.Bytes()
}

func (e entity) write(b *bytes.Buffer) {
	for _, name := range contentFields {
		if value := e.fields.Get(name); value != "" && fitsHeader(name, value) {
			b.WriteString(name + ": " + value + "\r\n")
		}
	}
	b.WriteString("\r\n")
	b.Write(e.body)
}

// clean makes an entity fit to send. A part that needs no change keeps its
// bytes, so that a signature over it still holds.
func (e entity) clean(depth int, budget *int) (_ entity, changed bool) {
	kind, params, err := mime.ParseMediaType(cmp.Or(e.fields.Get(typeField), "text/plain"))
	encoding := strings.ToLower(e.fields.Get(encodingField))
	switch {
	case err != nil && !errors.Is(err, mime.ErrInvalidMediaParameter), len(e.fields.Values(typeField)) > 1:
		e, changed = e.asFile("content.txt"), true
	case selfAnswering[kind] != "":
		e, changed = e.asFile(cmp.Or(params["name"], selfAnswering[kind])), true
	case strings.HasPrefix(kind, "multipart/"):
		if depth < maxDepth && !isEncoded(encoding) && fitsHeader(typeField, e.fields.Get(typeField)) {
			if whole, changed, ok := e.cleanParts(kind, params["boundary"], depth, budget); ok {
				return whole, changed
			}
		}
		e, changed = e.asFile("content.txt"), true
	}
	for _, name := range []string{typeField, dispositionField} {
		if value := e.fields.Get(name); !fitsHeader(name, value) {
			// RFC 2231 has a form for a file name that came in raw UTF-8.
			kind, params, _ := mime.ParseMediaType(value)
			if value = mime.FormatMediaType(kind, params); !fitsHeader(name, value) {
				value = kind
			}
			e.fields.Set(name, value)
			changed = true
		}
	}
	if encoding != "binary" || strings.HasPrefix(kind, "text/") {
		if lines := crlf(e.body); len(lines) != len(e.body) {
			e.body, changed = lines, true
		}
	}
	switch {
	case !sevenBit(e.body):
		e.body, changed = base64Lines(decoded(encoding, e.body)), true
		e.fields.Set(encodingField, "base64")
	case encoding == "8bit" || encoding == "binary":
		e.fields.Set(encodingField, "7bit")
	}
	return e, changed
}

func (e entity) cleanParts(kind, boundary string, depth int, budget *int) (_ entity, changed, ok bool) {
	var parts []entity
	for r := textproto.NewMultipartReader(bytes.NewReader(e.body), boundary); ; {
		part, err := r.NextPart()
		if err == io.EOF && len(parts) > 0 { //nolint:errorlint // A wrapped EOF means that the parts are cut off.
			break
		}
		if *budget--; err != nil || *budget < 0 {
			return e, false, false
		}
		body, err := io.ReadAll(part)
		if err != nil {
			return e, false, false
		}
		if kind == "multipart/digest" && !part.Header.Has(typeField) { // RFC 2046 §5.1.5
			part.Header.Set(typeField, "message/rfc822")
		}
		cleaned, partChanged := entity{part.Header, body}.clean(depth+1, budget)
		parts, changed = append(parts, cleaned), changed || partChanged
	}
	e.fields.Del(encodingField)
	if !changed && sevenBit(e.body) {
		return e, false, true
	}
	var b bytes.Buffer
	for _, part := range parts {
		b.WriteString("--" + boundary + "\r\n")
		part.write(&b)
		b.WriteString("\r\n")
	}
	b.WriteString("--" + boundary + "--\r\n")
	return entity{e.fields, b.Bytes()}, true, true
}

func (e entity) asFile(name string) entity {
	_, params, _ := mime.ParseMediaType(e.fields.Get(dispositionField)) // Without one, name will do.
	e.fields.Set(typeField, opaque)
	e.fields.Set(dispositionField, mime.FormatMediaType("attachment", map[string]string{"filename": cmp.Or(params["filename"], name)}))
	return e
}

func isEncoded(encoding string) bool { return encoding == "base64" || encoding == "quoted-printable" }

// decoded undoes a transfer encoding. What is not validly encoded stays as it is.
func decoded(encoding string, body []byte) []byte {
	if !isEncoded(encoding) {
		return body
	}
	plain, err := message.Unwrap(encoding, body)
	if plain == nil || err != nil {
		return body
	}
	return plain
}

func base64Lines(data []byte) []byte {
	const lineBytes = 57 // 76 characters (RFC 2045 §6.8)
	out := make([]byte, 0, (len(data)/lineBytes+1)*78)
	for line := range slices.Chunk(data, lineBytes) {
		out = append(base64.StdEncoding.AppendEncode(out, line), '\r', '\n')
	}
	return out
}

func crlf(text []byte) []byte {
	if bytes.Count(text, []byte("\n")) == bytes.Count(text, []byte("\r\n")) {
		return text
	}
	return bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\n"), []byte("\r\n"))
}

func fitsHeader(name, value string) bool {
	return !strings.Contains(value, "\n") && sevenBit([]byte(name+": "+value))
}

// sevenBit reports whether text is "7bit data" (RFC 2045 §2.7).
func sevenBit(text []byte) bool {
	for line := range bytes.SplitSeq(text, []byte("\r\n")) {
		if len(line) > maxLineBytes || slices.ContainsFunc(line, func(c byte) bool { return c == 0 || c > 127 || c == '\r' || c == '\n' }) {
			return false
		}
	}
	return true
}
