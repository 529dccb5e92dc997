// Package xmltree reads a small XML document into a tree, and writes one by
// appending to a buffer.
package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

// MaxDepth is how deep elements may nest.
const MaxDepth = 32

const blanks = " \t\r\n"

var errCharset = errors.New("the XML declaration names an unknown encoding; send UTF-8")

// Node is an element. A nil Node is an absent one, with no text and no attributes.
type Node struct {
	Space, Name string
	Children    []*Node
	// Taken and TextTaken are for a reader to mark what it has understood.
	Taken, TextTaken bool

	attributes []xml.Attr
	text       []byte
}

// Text returns the element's own text, without the white space around it.
func (n *Node) Text() string {
	if n == nil {
		return ""
	}
	return string(bytes.Trim(n.text, blanks))
}

// Attr returns the value of an attribute that has no prefix and declares no namespace.
func (n *Node) Attr(name string) string {
	if n == nil || name == "xmlns" {
		return ""
	}
	for _, a := range n.attributes {
		if a.Name.Local == name && a.Name.Space == "" {
			return strings.Trim(a.Value, blanks)
		}
	}
	return ""
}

// Parse returns a document's root. Its errors quote nothing from the document,
// since the broken part may be a password.
func Parse(document []byte) (*Node, error) {
	document = bytes.TrimRight(bytes.TrimPrefix(document, []byte("\uFEFF")), blanks+"\x00")
	d := xml.NewDecoder(bytes.NewReader(document))
	d.CharsetReader = fromCharset

	var top Node
	open := append(make([]*Node, 0, 8), &top)
	for {
		token, err := d.Token()
		switch {
		case errors.Is(err, io.EOF) && len(top.Children) == 1 && len(top.text) == 0:
			return top.Children[0], nil
		case errors.Is(err, io.EOF):
			return nil, errors.New("a frame holds one root element, and no text outside it")
		case errors.Is(err, errCharset):
			return nil, errCharset
		case err != nil:
			line, column := d.InputPos()
			return nil, fmt.Errorf("the XML is not well formed near line %d, column %d; check its tags, its UTF-8, and that & and < are escaped", line, column)
		}
		current := open[len(open)-1]
		switch t := token.(type) {
		case xml.StartElement:
			if len(open) > MaxDepth {
				return nil, fmt.Errorf("elements nest more than %d deep", MaxDepth)
			}
			child := &Node{Space: t.Name.Space, Name: t.Name.Local, attributes: t.Attr}
			current.Children = append(current.Children, child)
			open = append(open, child)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if len(current.text) == 0 {
				t = bytes.TrimLeft(t, blanks)
			}
			current.text = append(current.text, t...)
		case xml.Directive:
			return nil, errors.New("a DOCTYPE or other declaration is not allowed; leave it out")
		}
	}
}

func fromCharset(label string, r io.Reader) (io.Reader, error) {
	charset, err := htmlindex.Get(label)
	if err != nil {
		return nil, errCharset
	}
	// A declaration that could be read as ASCII is not in UTF-16, whatever it
	// says; .NET's string writers label UTF-8 so.
	if name, _ := htmlindex.Name(charset); strings.HasPrefix(name, "utf-16") {
		return r, nil
	}
	return charset.NewDecoder().Reader(r), nil
}
