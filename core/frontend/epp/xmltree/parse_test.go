package xmltree

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

const sample = `<?xml version="1.0" encoding="UTF-8" standalone="no"?>` + "\r\n" + `<epp xmlns="urn:e" xmlns:x="urn:x" x:at="b">
 <check><d:check xmlns:d="urn:d"><d:name hosts="all" >зразок.dp.ua </d:name>a<x:null/> b</d:check></check><id xmlns="urn:f"/><id/></epp>`

// outline writes all that a reader can learn from a tree.
func outline(n *Node) string {
	s := fmt.Sprintf("(%s:%s %q", n.Space, n.Name, n.Text())
	for _, a := range n.attributes {
		if value := n.Attr(a.Name.Local); value != "" {
			s += fmt.Sprintf(" %s=%s", a.Name.Local, value)
		}
	}
	for _, child := range n.Children {
		s += outline(child)
	}
	return s + ")"
}

func nested(depth int) string { return strings.Repeat("<a>", depth) + strings.Repeat("</a>", depth) }

func TestADocumentReadsTheSameHoweverItIsSpelled(t *testing.T) {
	const word = `(u:a "ї&")`
	for document, want := range map[string]string{
		sample: `(urn:e:epp ""(urn:e:check ""(urn:d:check "a b"(urn:d:name "зразок.dp.ua" hosts=all)(urn:x:null "")))(urn:f:id "")(urn:e:id ""))`,

		`<p:a xmlns:p='u'>&#x457;&amp;</p:a>`:                                          word,
		`<a xmlns="u"> ї<!-- note --><![CDATA[&]]> </a>`:                               word,
		"\uFEFF<a xmlns=\"u\">ї&amp;</a>\r\n\x00":                                      word,
		`<?xml version="1.0" encoding="utf-16"?><a xmlns="u">ї&amp;</a>`:               word,
		`<?xml version="1.0" encoding="windows-1251"?><a xmlns="u">` + "\xbf&amp;</a>": word,
	} {
		if root, err := Parse([]byte(document)); err != nil {
			t.Errorf("%q: %v", document, err)
		} else if got := outline(root); got != want {
			t.Errorf("%q reads as\n%s, want\n%s", document, got, want)
		}
	}
}

func TestABadDocumentIsRefusedByItsCauseAndNeverQuoted(t *testing.T) {
	for document, cause := range map[string]string{
		"":                      "one root element",
		"<secret/><a/>":         "one root element",
		"<a/>secret":            "no text outside",
		"<a>\n<secret></a>":     "near line 2",
		"<a>&secret;</a>":       "not well formed",
		"<a>secret\xff</a>":     "not well formed",
		"<!DOCTYPE secret><a/>": "DOCTYPE",
		nested(MaxDepth + 1):    "nest more than 32 deep",
		`<?xml version="1.0" encoding="secret"?><a/>`: "unknown encoding",
	} {
		if _, err := Parse([]byte(document)); err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got %v, want %q", document, err, cause)
		}
	}
	if _, err := Parse([]byte(nested(MaxDepth))); err != nil {
		t.Errorf("the greatest depth: %v", err)
	}
}

// checkParse asserts what holds for any input.
func checkParse(t *testing.T, document []byte) {
	given := bytes.Clone(document)
	root, err := Parse(given)
	if !bytes.Equal(given, document) || (root == nil) == (err == nil) {
		t.Fatalf("%q became %q, and gave %v and %v", document, given, root, err)
	}
	var walk func(*Node, int)
	walk = func(n *Node, depth int) {
		if depth > MaxDepth || n.Name == "" || !utf8.ValidString(n.Name+n.Text()) {
			t.Fatalf("%q has %s at depth %d", document, outline(n), depth)
		}
		for _, child := range n.Children {
			walk(child, depth+1)
		}
	}
	if root != nil {
		walk(root, 1)
	}
}

func TestAnySmallEditGivesASoundTreeOrAnError(t *testing.T) {
	pieces := append(strings.Split("<>/\"'=:&;?!-1x \t\r\n\x00\x7f\xffé\uFFFE\uFFFF", ""),
		"", "]]>", "&amp;", "<a/>", "<xmlns/>", "<xml:a/>", "<!--c-->", ` xmlns=""`, ` xmlns:x=""`, ` xmlns:xml="u"`, ` x:xmlns="u"`)
	for i := range len(sample) {
		for _, piece := range pieces {
			checkParse(t, slices.Concat([]byte(sample[:i]), []byte(piece), []byte(sample[i+1:])))
		}
		if _, err := Parse([]byte(sample[:i])); err == nil {
			t.Errorf("the cut document %q was read", sample[:i])
		}
	}
}

func FuzzADocumentGivesASoundTreeOrAnError(f *testing.F) {
	for _, document := range []string{sample, nested(MaxDepth), nested(MaxDepth + 1)} {
		f.Add([]byte(document))
	}
	f.Fuzz(checkParse)
}
