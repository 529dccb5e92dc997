package legacy

import (
	"bytes"
	"cmp"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	utf "golang.org/x/text/encoding/unicode"

	"dpnic/core/mail/message"
	"dpnic/core/model"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\x1a", "")

// decode returns a file's text with plain line ends. It never guesses a charset.
func (im *Import) decode(name string, r io.Reader) (string, bool) {
	refuse := func(line int, format string, args ...any) (string, bool) {
		im.errorf(Place{name, line}, format, args...)
		return "", false
	}
	data, err := io.ReadAll(io.LimitReader(r, MaxFileBytes+1))
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	label := cmp.Or(im.options.Charsets[name], im.options.Charset)
	table, _ := message.Charset(label)
	utf16 := begins("\xff\xfe") || begins("\xfe\xff")
	switch {
	case err != nil:
	case len(data) > MaxFileBytes:
		return refuse(0, "the file is larger than %d MB; split it", MaxFileBytes>>20)
	case begins("PK\x03\x04"), begins("\xd0\xcf\x11\xe0"), begins("\x1f\x8b"):
		return refuse(0, "this is a workbook or an archive; save it as CSV, or unpack it")
	case utf16:
		data, err = utf.UTF16(utf.LittleEndian, utf.ExpectBOM).NewDecoder().Bytes(data)
	case table == nil, begins("\ufeff"):
	case !utf8.Valid(data):
		if data, err = table.NewDecoder().Bytes(data); err == nil && caseIsSwapped(data) {
			return refuse(0, "read as %s, its words have a small letter before capitals, as when KOI8 and WINDOWS-1251 are mixed up; name this file's own charset with --charset FILE=CHARSET", label)
		}
	case !model.IsASCII(string(data)):
		// Words in an 8-bit charset are all but never valid UTF-8.
		return refuse(0, "the file is in UTF-8, not %s; leave --charset out, or add --charset FILE=utf-8", label)
	}
	if err != nil {
		return refuse(0, "the file cannot be read: %v", err)
	}
	text, n := string(data), 0
	if strings.ContainsAny(text, "\r\x1a") || strings.Contains(text, "\ufeff") {
		text = lineEnds.Replace(text)
	}
	for line := range strings.Lines(text) {
		switch n++; {
		case strings.Contains(line, "\x00"):
			return refuse(n, "the file is not text, or is UTF-16 without a byte-order mark; save it as UTF-8")
		case !utf8.ValidString(line):
			return refuse(n, "the line is not valid UTF-8; name the file's charset with --charset, such as windows-1251 or koi8-u")
		case len(strings.TrimSuffix(line, "\n")) > MaxLineBytes:
			return refuse(n, "the line is longer than %d bytes", MaxLineBytes)
		}
	}
	return text, true
}

// caseIsSwapped reports whether more Cyrillic words look like нКЕМЮ than like Олена.
// KOI8 has its small letters where WINDOWS-1251 has its capitals, and any byte is valid in both.
func caseIsSwapped(text []byte) bool {
	swapped, last := 0, ' '
	for _, r := range string(text) {
		if r < utf8.RuneSelf || !unicode.Is(unicode.Cyrillic, r) {
			r = ' '
		} else if unicode.IsLower(last) && unicode.IsUpper(r) {
			swapped++
		} else if unicode.IsUpper(last) && unicode.IsLower(r) {
			swapped--
		}
		last = r
	}
	return swapped > 0
}
