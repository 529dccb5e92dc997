package message

import (
	"bytes"
	"fmt"
	"io"
	"mime"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"dpnic/core/model"
)

// charset is one of the regulation's six, by its preferred name.
type charset string

const (
	utf8Charset charset = "UTF-8"
	usASCII     charset = "US-ASCII"
	koi8R       charset = "KOI8-R"
	koi8U       charset = "KOI8-U"
	windows1251 charset = "WINDOWS-1251"
	latin1      charset = "ISO-8859-1"
)

// The labels are in lower case, without punctuation. The indexes of x/text
// would not do: IANA's lacks cp1251 and utf8, and WHATWG's reads US-ASCII and
// ISO-8859-1 as windows-1252.
var labels = map[string]charset{
	"": utf8Charset, "unknown8bit": utf8Charset, // RFC 1428
	"utf8": utf8Charset, "csutf8": utf8Charset, "unicode11utf8": utf8Charset, "cp65001": utf8Charset,
	"usascii": usASCII, "ascii": usASCII, "us": usASCII, "csascii": usASCII, "ansix341968": usASCII, "iso646us": usASCII,
	"koi8r": koi8R, "koi8": koi8R, "koi": koi8R, "cskoi8r": koi8R,
	"koi8u": koi8U, "koi8ru": koi8U, "cskoi8u": koi8U,
	"windows1251": windows1251, "cp1251": windows1251, "xcp1251": windows1251, "win1251": windows1251, "cswindows1251": windows1251,
	"iso88591": latin1, "iso885911987": latin1, "latin1": latin1, "l1": latin1, "csisolatin1": latin1,
	"isoir100": latin1, "cp819": latin1, "ibm819": latin1,
}

var punctuation = strings.NewReplacer("-", "", "_", "", ".", "", ":", "", " ", "", "'", "")

var tables = map[charset]*charmap.Charmap{
	koi8R: charmap.KOI8R, koi8U: charmap.KOI8U, windows1251: charmap.Windows1251, latin1: charmap.ISO8859_1,
}

func charsetOf(label string) (set charset, known bool) {
	set, known = labels[punctuation.Replace(strings.ToLower(label))]
	return set, known
}

// Charset looks one of the six up by any of its labels. The table is nil for
// UTF-8 and US-ASCII.
func Charset(label string) (table *charmap.Charmap, known bool) {
	set, known := charsetOf(label)
	return tables[set], known
}

// toUTF8 decodes text and never guesses. Beside an error it returns what is
// certain, which is the part that is valid UTF-8.
func toUTF8(b []byte, label string) (string, error) {
	b = bytes.TrimPrefix(b, []byte("\uFEFF"))
	certain := strings.ToValidUTF8(string(b), "\uFFFD")
	set, known := charsetOf(label)
	switch {
	case !known:
		return certain, fmt.Errorf("the charset %.40q is not accepted; use UTF-8, KOI8-R, KOI8-U, WINDOWS-1251, ISO-8859-1 or US-ASCII", label)
	case model.IsASCII(certain), set == utf8Charset && utf8.Valid(b):
		return certain, nil
	case utf8.Valid(b):
		// Words in an 8-bit charset are all but never valid UTF-8, so the label is wrong.
		return certain, fmt.Errorf("the text is labelled %s, but it is in UTF-8; send it with Content-Type: text/plain; charset=utf-8", set)
	case label == "":
		return certain, fmt.Errorf("the text names no charset and is not valid UTF-8; send UTF-8, or name the charset, as in Content-Type: text/plain; charset=%s", windows1251)
	case tables[set] == nil:
		return certain, fmt.Errorf("the text is not valid %s; send UTF-8, or name its true charset in Content-Type", set)
	}
	return tables[set].NewDecoder().String(string(b))
}

// words decodes the encoded words of a header (RFC 2047). What matters there is
// ASCII, so a wrong label only garbles what is refused or unused anyway.
var words = &mime.WordDecoder{CharsetReader: func(label string, r io.Reader) (io.Reader, error) {
	b, err := io.ReadAll(r)
	text, _ := toUTF8(b, label)
	return strings.NewReader(text), err
}}
