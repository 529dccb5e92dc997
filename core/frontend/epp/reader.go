package epp

import (
	"slices"
	"strconv"
	"strings"

	"dpnic/core/frontend/epp/xmltree"
)

// reader takes values out of a request. It keeps the first error and carries
// on with zero values, so that a command reads straight down.
type reader struct{ err error }

func (r *reader) note(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *reader) refuse(c code, format string, args ...any) {
	if r.err == nil {
		r.err = refuse(c, format, args...)
	}
}

// take returns the children of a family and name, and marks them as understood.
func (r *reader) take(parent *xmltree.Node, f family, name string) []*xmltree.Node {
	if parent == nil {
		return nil
	}
	var found []*xmltree.Node
	for _, n := range parent.Children {
		if n.Name == name && namespaces[n.Space].family == f {
			n.Taken, found = true, append(found, n)
		}
	}
	return found
}

// all returns the children of a name in the parent's own family.
func (r *reader) all(parent *xmltree.Node, name string) []*xmltree.Node {
	if parent == nil {
		return nil
	}
	return r.take(parent, namespaces[parent.Space].family, name)
}

func (r *reader) single(found []*xmltree.Node) *xmltree.Node {
	if len(found) == 0 {
		return nil
	}
	if len(found) > 1 {
		r.refuse(syntaxError, "%s is given %d times; give it once", label(found[0]), len(found))
	}
	return found[0]
}

func (r *reader) optional(parent *xmltree.Node, name string) *xmltree.Node {
	return r.single(r.all(parent, name))
}

// text returns an element's text on one line.
func (r *reader) text(n *xmltree.Node) string {
	if n == nil {
		return ""
	}
	if len(n.Children) > 0 {
		r.refuse(syntaxError, "%s holds text only; escape any < in it", label(n))
	}
	n.TextTaken = true
	text := n.Text()
	if strings.ContainsAny(text, "\t\r\n") {
		return strings.Join(strings.Fields(text), " ")
	}
	return text
}

// value returns the text of a child that may be absent.
func (r *reader) value(parent *xmltree.Node, name string) string {
	return r.text(r.optional(parent, name))
}

// required returns the text of a child that must have some.
func (r *reader) required(parent *xmltree.Node, name string) string {
	text := r.value(parent, name)
	if text == "" {
		r.refuse(parameterMissing, "%s needs <%s>, in its own namespace", label(parent), name)
	}
	return text
}

// values returns the texts of repeated children, but for empty ones.
func (r *reader) values(parent *xmltree.Node, name string) []string {
	var texts []string
	for _, n := range r.all(parent, name) {
		if text := r.text(n); text != "" {
			texts = append(texts, text)
		}
	}
	return texts
}

// choice returns an attribute that must have one of some values.
func (r *reader) choice(n *xmltree.Node, attribute string, allowed ...string) string {
	value := n.Attr(attribute)
	if slices.Contains(allowed, value) {
		return value
	}
	c := valueSyntaxError
	if value == "" {
		c = parameterMissing
	}
	r.refuse(c, "%s needs the attribute %s, as one of: %s", label(n), attribute, strings.Join(allowed, ", "))
	return ""
}

func (r *reader) boolean(what, text string) bool {
	if !slices.Contains([]string{"1", "true", "0", "false"}, text) {
		r.refuse(valueSyntaxError, "%s is 1 or 0", what)
	}
	return text == "1" || text == "true"
}

func (r *reader) number(what, text string, most int) int {
	n, err := strconv.Atoi(text)
	switch {
	case err != nil:
		r.refuse(valueSyntaxError, "%s is a whole number, not %.20q", what, text)
	case n < 0 || n > most:
		r.refuse(rangeError, "%s cannot be %d", what, n)
	default:
		return n
	}
	return 0
}

// skip accepts an element whatever it holds.
func skip(n *xmltree.Node) {
	if n != nil {
		n.Taken, n.TextTaken = true, true
		for _, child := range n.Children {
			skip(child)
		}
	}
}

// refuseLeftovers refuses whatever no command has read: a mistyped element
// must not pass for a change that was made.
func (r *reader) refuseLeftovers(n *xmltree.Node) {
	if r.err != nil {
		return
	}
	if !n.TextTaken && n.Text() != "" {
		r.refuse(syntaxError, "%s cannot hold text of its own", label(n))
	}
	for _, child := range n.Children {
		if !child.Taken {
			r.refuse(syntaxError, "%s cannot hold %s; check its name and namespace", label(n), label(child))
		}
		r.refuseLeftovers(child)
	}
}

// label names an element for an error.
func label(n *xmltree.Node) string {
	if n == nil {
		return "the command"
	}
	name := shorten(n.Name, 40)
	if f := namespaces[n.Space].family; f != "" && f != envelopeFamily {
		name = string(f) + ":" + name
	}
	return "<" + name + ">"
}

func shorten(s string, most int) string {
	if runes := []rune(s); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return s
}

// parsed runs a parser of the registry's on a text. No text gives the zero value.
func parsed[T any](r *reader, parse func(string) (T, error), text string) (value T) {
	if text == "" {
		return value
	}
	value, err := parse(text)
	r.note(err)
	return value
}

func parsedEach[T any](r *reader, parse func(string) (T, error), texts []string) []T {
	var all []T
	for _, text := range texts {
		all = append(all, parsed(r, parse, text))
	}
	return all
}
