package message

import (
	"bytes"
	"encoding/base64"
	"io"
	"mime"
	"mime/quotedprintable"
	"regexp"
	"slices"
	"strings"

	"github.com/emersion/go-message/textproto"
)

const (
	plainText   = "text/plain"
	alternative = "multipart/alternative"

	// maxDepth is enough for text beside HTML with pictures, an attachment and a signature.
	maxDepth = 4
	// maxParts bounds the search for the remains of a request.
	maxParts = 8

	sendPlain    = "send plain text alone, with Content-Type: text/plain; charset=utf-8"
	unlessWaived = ", which is refused unless the operator has allowed encoded mail for the registrar; "
)

// readEntity looks for the text in a body or in one of its parts.
func (m *Message) readEntity(fields textproto.Header, body []byte, depth int) {
	mediaType, params := contentType(fields)
	switch scheme := protection(mediaType, params); {
	case mediaType == "":
		m.fault("the Content-Type header cannot be read; %s", sendPlain)
	case scheme != "":
		m.fault("%s", Protected(scheme))
	case token(last(fields, "Content-Disposition")) == "attachment":
		m.fault("the message has an attachment; put the request in the body, and attach nothing")
	case mediaType == plainText:
		m.readText(fields, params, body)
	case mediaType == "text/html":
		m.fault("the message is in HTML; %s", sendPlain)
	case strings.HasPrefix(mediaType, "multipart/") && depth < maxDepth:
		m.readParts(mediaType, params["boundary"], body, depth)
	default:
		m.fault("the message has an attachment, or other content of the type %.60q; %s", mediaType, sendPlain)
	}
}

func (m *Message) readParts(mediaType, boundary string, body []byte, depth int) {
	if mediaType == alternative {
		m.Encoded = appendNew(m.Encoded, "the message is multipart/alternative (text with an HTML copy)"+unlessWaived+sendPlain)
	} else {
		m.fault("the message is %.60q, the form for attachments; attach nothing, and %s", mediaType, sendPlain)
	}
	parts := textproto.NewMultipartReader(bytes.NewReader(body), boundary)
	for m.Text == nil {
		part, err := parts.NextPart()
		var content []byte
		if err == nil {
			content, err = io.ReadAll(part)
		}
		if err != nil {
			m.fault("the message has no plain-text part that can be read; %s", sendPlain)
			return
		}
		if t, _ := contentType(part.Header); t == plainText || strings.HasPrefix(t, "multipart/") {
			m.readEntity(part.Header, content, depth+1)
		}
	}
}

func (m *Message) readText(fields textproto.Header, params map[string]string, body []byte) {
	if len(body) > maxTextBytes {
		return
	}
	var err error
	switch encoding := transferEncoding(fields); encoding {
	case "", "7bit", "8bit", "7-bit", "8-bit", "binary":
	case "base64", "quoted-printable":
		m.Encoded = appendNew(m.Encoded, "the body is in "+encoding+unlessWaived+"send it unencoded, with Content-Transfer-Encoding: 8bit")
		if body, err = Unwrap(encoding, body); err != nil {
			m.fault("the body is not valid %s; send it unencoded, with Content-Transfer-Encoding: 8bit", encoding)
			return
		}
	default:
		m.fault("the transfer encoding %.40q is not accepted; send the body unencoded, with Content-Transfer-Encoding: 8bit", encoding)
		return
	}
	content, err := toUTF8(body, params["charset"])
	if err != nil {
		m.fault("%v", err)
	}
	m.Text = &Text{
		Content: content,
		Flowed:  strings.EqualFold(params["format"], "flowed"),
		DelSp:   strings.EqualFold(params["delsp"], "yes"),
	}
}

// Unwrap undoes a transfer encoding, which is base64 or quoted-printable.
func Unwrap(encoding string, body []byte) ([]byte, error) {
	if encoding == "base64" {
		// RFC 2045 §6.8: white space means nothing.
		return base64.StdEncoding.AppendDecode(nil, bytes.Join(bytes.Fields(body), nil))
	}
	return io.ReadAll(quotedprintable.NewReader(bytes.NewReader(body)))
}

func transferEncoding(fields textproto.Header) string {
	return strings.Trim(token(last(fields, "Content-Transfer-Encoding")), `"`)
}

var (
	looseType      = regexp.MustCompile(`^"?([\w.+-]+/[\w.+-]+)`)
	looseParameter = regexp.MustCompile(`([\w-]+)\s*=\s*(?:"([^"]*)"?|([^;\s]+))`)
)

// contentType takes a missing type for plain text (RFC 2045 §5.2), and returns ""
// for one that cannot be read. Scripts leave out quotes and semicolons.
func contentType(fields textproto.Header) (string, map[string]string) {
	value := last(fields, "Content-Type")
	if value == "" {
		return plainText, nil
	}
	mediaType, params, err := mime.ParseMediaType(comment.ReplaceAllString(value, ""))
	if err == nil {
		return mediaType, params
	}
	m := looseType.FindStringSubmatch(value)
	if m == nil {
		return "", nil
	}
	params = map[string]string{}
	for _, p := range looseParameter.FindAllStringSubmatch(value, -1) {
		params[strings.ToLower(p[1])] = p[2] + p[3]
	}
	return strings.ToLower(m[1]), params
}

// protection names the scheme by which content is signed or encrypted (RFC 3156, RFC 8551), or returns "".
func protection(mediaType string, params map[string]string) string {
	switch kind := mediaType + strings.ToLower(params["protocol"]); {
	case strings.Contains(kind, "pkcs7"):
		return "S/MIME"
	case strings.Contains(kind, "pgp"), mediaType == "multipart/signed", mediaType == "multipart/encrypted":
		return "PGP"
	}
	return ""
}

// Protected returns the fault of a mail that is signed or encrypted.
func Protected(scheme string) string {
	return "the message is signed or encrypted with " + scheme + ", which the robot does not read; turn " + scheme + " off for this address, and send plain text"
}

func appendNew(list []string, s string) []string {
	if slices.Contains(list, s) {
		return list
	}
	return append(list, s)
}
