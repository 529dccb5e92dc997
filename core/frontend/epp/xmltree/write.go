package xmltree

import "unicode/utf8"

// Writer builds XML. Names must be constants; text and attribute values can be
// anything. Attributes are given as name, value, name, value. The zero Writer
// is ready for use.
type Writer struct {
	buf  []byte
	open []tag
}

type tag struct{ prefix, name string }

const usualDepth = 4

// NewDocument returns a Writer that has written the XML declaration.
func NewDocument(capacity int) *Writer {
	return &Writer{open: make([]tag, 0, usualDepth), buf: append(make([]byte, 0, capacity), `<?xml version="1.0" encoding="UTF-8"?>`+"\n"...)}
}

// Bytes returns what has been written.
func (w *Writer) Bytes() []byte { return w.buf }

// OpenIn starts an element that declares a namespace. The elements inside it get its prefix.
func (w *Writer) OpenIn(prefix, uri, name string) {
	t, declaration := tag{prefix, name}, "xmlns"
	if prefix != "" {
		declaration += ":" + prefix
	}
	w.start(t, []string{declaration, uri})
	w.buf, w.open = append(w.buf, '>'), append(w.open, t)
}

// Open starts an element.
func (w *Writer) Open(name string, attributes ...string) {
	t := w.child(name)
	w.start(t, attributes)
	w.buf, w.open = append(w.buf, '>'), append(w.open, t)
}

// Close ends the innermost open element.
func (w *Writer) Close() {
	last := len(w.open) - 1
	w.end(w.open[last])
	w.open = w.open[:last]
}

// Leaf writes a whole element.
func (w *Writer) Leaf(name, text string, attributes ...string) {
	t := w.child(name)
	w.start(t, attributes)
	if text == "" {
		w.buf = append(w.buf, "/>"...)
		return
	}
	w.buf = append(w.buf, '>')
	w.escape(text)
	w.end(t)
}

// Optional writes an element if it has text.
func (w *Writer) Optional(name, text string) {
	if text != "" {
		w.Leaf(name, text)
	}
}

// Wrap writes an element around what another Writer holds, if that is anything.
func (w *Writer) Wrap(name string, inner *Writer) {
	if len(inner.buf) > 0 {
		w.Open(name)
		w.Append(inner)
		w.Close()
	}
}

// Append writes what another Writer holds.
func (w *Writer) Append(other *Writer) { w.buf = append(w.buf, other.buf...) }

func (w *Writer) child(name string) tag {
	if len(w.open) == 0 {
		return tag{name: name}
	}
	return tag{w.open[len(w.open)-1].prefix, name}
}

func (w *Writer) start(t tag, attributes []string) {
	if w.buf == nil {
		w.buf, w.open = make([]byte, 0, 1024), make([]tag, 0, usualDepth)
	}
	w.buf = t.appendTo(append(w.buf, '<'))
	for i := 0; i < len(attributes); i += 2 {
		w.buf = append(append(append(w.buf, ' '), attributes[i]...), `="`...)
		w.escape(attributes[i+1])
		w.buf = append(w.buf, '"')
	}
}

func (w *Writer) end(t tag) { w.buf = append(t.appendTo(append(w.buf, "</"...)), '>') }

func (t tag) appendTo(buf []byte) []byte {
	if t.prefix != "" {
		buf = append(append(buf, t.prefix...), ':')
	}
	return append(buf, t.name...)
}

var standsForItself = func() (table [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		table[c] = c != '<' && c != '>' && c != '&' && c != '"'
	}
	return table
}()

// escape writes text on one line, and replaces what XML cannot hold.
func (w *Writer) escape(text string) {
	// Most text needs no care, and is copied in one piece.
	safe := 0
	for safe < len(text) && standsForItself[text[safe]] {
		safe++
	}
	w.buf = append(w.buf, text[:safe]...)
	for _, r := range text[safe:] {
		switch {
		case r == '<':
			w.buf = append(w.buf, "&lt;"...)
		case r == '>':
			w.buf = append(w.buf, "&gt;"...)
		case r == '&':
			w.buf = append(w.buf, "&amp;"...)
		case r == '"':
			w.buf = append(w.buf, "&quot;"...)
		case r == '\t' || r == '\n' || r == '\r':
			w.buf = append(w.buf, ' ')
		case r < ' ' || r == 0xFFFE || r == 0xFFFF:
			w.buf = utf8.AppendRune(w.buf, utf8.RuneError)
		default:
			w.buf = utf8.AppendRune(w.buf, r)
		}
	}
}
