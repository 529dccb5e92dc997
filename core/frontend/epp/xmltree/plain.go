package xmltree

import (
	"encoding/xml"
	"slices"
	"strings"
	"unicode/utf8"
)

// plain reads the XML that nearly all clients send, several times faster than
// encoding/xml: UTF-8 with ASCII names, and no entity, comment or CDATA. It
// refuses nothing. At anything else it gives up, and encoding/xml decides.
type plain struct {
	document []byte
	// rest is what is still to be read. Names are cut from it without copying.
	rest     string
	bindings []binding
	spare    []Node
}

type binding struct{ prefix, uri string }

// maxBindings keeps the search for a prefix short.
const maxBindings = 32

// parsePlain returns a document's root, or nil if the document is not plain.
func parsePlain(document []byte) *Node {
	p := plain{document: document, rest: string(document), bindings: make([]binding, 0, 4)}
	if !utf8.Valid(document) || !p.declaration() {
		return nil
	}
	p.skipBlanks()
	if root := p.element(1); p.rest == "" {
		return root
	}
	return nil
}

// declaration passes over the XML declaration, if there is one.
func (p *plain) declaration() bool {
	if !p.take(`<?xml version="1.0"`) {
		return true
	}
	_ = p.take(` encoding="UTF-8"`) || p.take(` encoding="utf-8"`)
	p.take(` standalone="no"`)
	p.skipBlanks()
	return p.take("?>")
}

func (p *plain) element(depth int) *Node {
	if depth > MaxDepth || !p.take("<") {
		return nil
	}
	tag, outer, n := p.rest, len(p.bindings), p.newNode()
	prefix, name := p.name()
	tag = tag[:len(tag)-len(p.rest)]
	if name == "" || strings.HasPrefix(tag, "xml") || !p.attributes(n) {
		return nil
	}
	if n.Name, n.Space = name, p.uri(prefix); n.Space == "" {
		return nil
	}
	whole := p.take("/>") || p.take(">") && p.content(n, depth) && p.take(tag) && p.take(">")
	if !whole {
		return nil
	}
	p.bindings = p.bindings[:outer]
	return n
}

// attributes keeps those that Node.Attr can show, and notes the namespaces that are declared.
func (p *plain) attributes(n *Node) bool {
	for p.skipBlanks() {
		if strings.HasPrefix(p.rest, ">") || strings.HasPrefix(p.rest, "/>") {
			break
		}
		prefix, name := p.name()
		if name == "" || !p.take(`="`) {
			return false
		}
		value, ok := p.textBefore('"')
		if !ok || !p.take(`"`) {
			return false
		}
		switch {
		case prefix != "xmlns" && name != "xmlns":
			if prefix == "" {
				n.attributes = append(n.attributes, xml.Attr{Name: xml.Name{Local: name}, Value: value})
			}
		case value == "" || len(p.bindings) == maxBindings:
			return false
		case prefix == "xmlns":
			p.bindings = append(p.bindings, binding{name, value})
		case prefix == "":
			p.bindings = append(p.bindings, binding{"", value})
		}
	}
	return true
}

// content reads text and children, and the "</" that ends them.
func (p *plain) content(n *Node, depth int) bool {
	for {
		if len(n.text) == 0 {
			p.skipBlanks()
		}
		start := len(p.document) - len(p.rest)
		text, ok := p.textBefore('<')
		if !ok {
			return false
		}
		if len(n.text) == 0 {
			n.text = slices.Clip(p.document[start : start+len(text)])
		} else {
			n.text = append(n.text, text...)
		}
		if p.take("</") {
			return true
		}
		child := p.element(depth + 1)
		if child == nil {
			return false
		}
		n.Children = append(n.Children, child)
	}
}

// textBefore reads up to a byte. It fails at whatever XML would rewrite or
// might forbid; 0xEF begins U+FFFE and U+FFFF.
func (p *plain) textBefore(end byte) (text string, ok bool) {
	for i := range len(p.rest) {
		switch c := p.rest[i]; {
		case c == end:
			text, p.rest = p.rest[:i], p.rest[i:]
			return text, true
		case c < ' ' && c != '\n' && c != '\t', c == '&', c == '<', c == '>', c == 0xEF:
			return "", false
		}
	}
	return "", false
}

// name reads a name that may have a prefix. The local part is empty if there is no name.
func (p *plain) name() (prefix, local string) {
	if local = p.word(); local != "" && p.take(":") {
		return local, p.word()
	}
	return "", local
}

func (p *plain) word() (word string) {
	i := 0
	for ; i < len(p.rest); i++ {
		c := p.rest[i]
		fits := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || i > 0 && ('0' <= c && c <= '9' || c == '-')
		if !fits {
			break
		}
	}
	word, p.rest = p.rest[:i], p.rest[i:]
	return word
}

func (p *plain) uri(prefix string) string {
	for _, b := range slices.Backward(p.bindings) {
		if b.prefix == prefix {
			return b.uri
		}
	}
	return ""
}

func (p *plain) take(s string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, s)
	return found
}

func (p *plain) skipBlanks() (found bool) {
	for p.take(" ") || p.take("\n") || p.take("\t") || p.take("\r") {
		found = true
	}
	return found
}

// newNode allocates nodes several at a time.
func (p *plain) newNode() *Node {
	if len(p.spare) == 0 {
		p.spare = make([]Node, 8)
	}
	n := &p.spare[0]
	p.spare = p.spare[1:]
	return n
}
