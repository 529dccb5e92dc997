package legacy

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"unicode"
	"unicode/utf8"

	utf "golang.org/x/text/encoding/unicode"

	"dpnic/core/mail/message"
)

// decode copies a file's text into a scratch file, as UTF-8 with plain line ends,
// and reports whether all of it can be read. It never guesses a charset.
func (im *Import) decode(name string, r io.Reader, text *scratch) bool {
	refuse := func(line int, format string, args ...any) bool {
		im.errorf(Place{name, line}, format, args...)
		return false
	}
	limited := &io.LimitedReader{R: r, N: MaxFileBytes + 1}
	raw := bufio.NewReader(limited)
	head, err := raw.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return refuse(0, "the file cannot be read: %v", err)
	}
	begins := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	label := cmp.Or(im.options.Charsets[name], im.options.Charset)
	table, _ := message.Charset(label)
	var (
		decoded  io.Reader = raw
		eightBit utf8Check // It sees only a file that is said to be in an 8-bit charset.
	)
	switch {
	case begins("PK\x03\x04"), begins("\xd0\xcf\x11\xe0"), begins("\x1f\x8b"):
		return refuse(0, "this is a workbook or an archive; save it as CSV, or unpack it")
	case begins("\xff\xfe"), begins("\xfe\xff"):
		decoded = utf.UTF16(utf.LittleEndian, utf.ExpectBOM).NewDecoder().Reader(raw)
	case table != nil && !begins("\ufeff"):
		decoded = table.NewDecoder().Reader(io.TeeReader(raw, &eightBit))
	}
	var found textCheck
	switch err := copyText(text, decoded, &found); {
	case err != nil:
		return refuse(0, "the file cannot be read: %v", err)
	case limited.N == 0:
		return refuse(0, "the file is larger than %d MB; split it", MaxFileBytes>>20)
	case eightBit.notASCII && eightBit.valid():
		// Words in an 8-bit charset are all but never valid UTF-8.
		return refuse(0, "the file is in UTF-8, not %s; leave --charset out, or add --charset FILE=utf-8", label)
	case eightBit.notASCII && found.swapped > 0:
		return refuse(0, "read as %s, its words have a small letter before capitals, as when KOI8 and WINDOWS-1251 are mixed up; name this file's own charset with --charset FILE=CHARSET", label)
	case found.hasNUL:
		return refuse(found.lines+1, "the file is not text, or is UTF-16 without a byte-order mark; save it as UTF-8")
	case found.invalid:
		return refuse(found.lines+1, "the line is not valid UTF-8; name the file's charset with --charset, such as windows-1251 or koi8-u")
	case found.length > MaxLineBytes:
		return refuse(found.lines+1, "the line is longer than %d bytes", MaxLineBytes)
	}
	return true
}

// copyText ends a line at LF, CR, CR LF or CR CR LF, and drops byte-order marks and DOS's end
// of file. The other line breaks that mail knows, such as a vertical tab, stay inside their cell.
func copyText(to io.Writer, from io.Reader, check *textCheck) error {
	r, w := bufio.NewReader(from), bufio.NewWriterSize(to, 64<<10)
	for {
		c, size, err := r.ReadRune()
		if errors.Is(err, io.EOF) {
			return w.Flush()
		} else if err != nil {
			return err
		}
		check.countCase(c)
		switch c {
		case '\ufeff', '\x1a':
			continue
		case '\r':
			next, err := r.Peek(2)
			if c = '\n'; bytes.HasPrefix(next, []byte("\n")) || string(next) == "\r\n" {
				_, err = r.Discard(bytes.IndexByte(next, '\n') + 1)
			}
			if err != nil && !errors.Is(err, io.EOF) {
				return err
			}
		}
		check.countLine(c, size)
		if _, err := w.WriteRune(c); err != nil {
			return err
		}
	}
}

// textCheck finds a text's first bad line, and whether its case is swapped.
type textCheck struct {
	// lines counts those before the first bad one, which the next fields describe.
	lines, length   int
	hasNUL, invalid bool
	ended           bool

	// swapped is how many more Cyrillic words look like нКЕМЮ than like Олена. KOI8 has
	// its small letters where WINDOWS-1251 has its capitals, and any byte is valid in both.
	swapped int
	last    rune
}

func (t *textCheck) countLine(c rune, size int) {
	switch {
	case t.ended:
	case c != '\n':
		t.length += size
		t.hasNUL, t.invalid = t.hasNUL || c == 0, t.invalid || c == utf8.RuneError && size == 1
	case t.hasNUL || t.invalid || t.length > MaxLineBytes:
		t.ended = true
	default:
		t.lines, t.length = t.lines+1, 0
	}
}

func (t *textCheck) countCase(c rune) {
	if c < utf8.RuneSelf || !unicode.Is(unicode.Cyrillic, c) {
		c = ' '
	} else if unicode.IsLower(t.last) && unicode.IsUpper(c) {
		t.swapped++
	} else if unicode.IsUpper(t.last) && unicode.IsLower(c) {
		t.swapped--
	}
	t.last = c
}

// utf8Check finds out whether what is written to it is UTF-8.
type utf8Check struct {
	notASCII, invalid bool
	rest              []byte // the start of a character
}

func (u *utf8Check) Write(p []byte) (int, error) {
	if u.invalid {
		return len(p), nil
	}
	data := append(u.rest, p...)
	for !u.invalid && utf8.FullRune(data) {
		c, size := utf8.DecodeRune(data)
		u.notASCII, u.invalid = u.notASCII || c >= utf8.RuneSelf, c == utf8.RuneError && size == 1
		data = data[size:]
	}
	u.rest, u.notASCII = data, u.notASCII || len(data) > 0
	return len(p), nil
}

func (u *utf8Check) valid() bool { return !u.invalid && len(u.rest) == 0 }
