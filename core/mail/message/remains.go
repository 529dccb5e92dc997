package message

import (
	"bytes"
	"html"
	"io"
	"regexp"
	"strings"

	"github.com/emersion/go-message/textproto"
)

var (
	htmlBreak = regexp.MustCompile(`(?i)<(br|/?(p|div|tr|li|pre))\b[^<>]*>`)
	htmlTag   = regexp.MustCompile(`<[^<>]*>`)
)

// keepRemains adds the text of a body, or of all its parts, to m.Remains,
// whether or not a request may have that form.
func (m *Message) keepRemains(fields textproto.Header, body []byte, depth int) {
	mediaType, params := contentType(fields)
	if strings.HasPrefix(mediaType, "multipart/") && depth < maxDepth {
		parts := textproto.NewMultipartReader(bytes.NewReader(body), params["boundary"])
		for n := 0; n < maxParts; n++ {
			part, err := parts.NextPart()
			if err != nil {
				return
			}
			content, _ := io.ReadAll(part) // A part that is cut short will do.
			m.keepRemains(part.Header, content, depth+1)
		}
		return
	}
	if encoding := transferEncoding(fields); encoding == "base64" || encoding == "quoted-printable" {
		body, _ = Unwrap(encoding, body) // So will what precedes an error.
	}
	body = body[:min(len(body), max(0, maxTextBytes-len(m.Remains)))]
	// Without its zeros, UTF-16 is ASCII.
	text, _ := toUTF8(bytes.ReplaceAll(body, []byte{0}, nil), params["charset"])
	if mediaType == "text/html" {
		text = html.UnescapeString(htmlTag.ReplaceAllString(htmlBreak.ReplaceAllString(text, "\n"), ""))
	}
	m.Remains += text + "\n"
}
