package xmltree

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
)

const sample = `<?xml version="1.0" encoding="UTF-8" standalone="no"?>` + "\r\n" + `<epp xmlns="urn:e" xmlns:x="urn:x" x:at="b">
 <check><d:check xmlns:d="urn:d"><d:name hosts="all" >зразок.dp.ua </d:name>a<x:null/> b</d:check></check><id xmlns="urn:f"/><id/></epp>`

// outline writes all that a reader can learn from a tree.
func outline(n *Node) string {
	s := fmt.Sprintf("(%q %q %q", n.Space, n.Name, n.Text())
	for _, a := range n.attributes {
		if a.Name.Space == "" && a.Name.Local != "xmlns" {
			s += fmt.Sprintf(" %s=%q", a.Name.Local, a.Value)
		}
	}
	for _, child := range n.Children {
		s += outline(child)
	}
	return s + ")"
}

func agree(t *testing.T, document []byte) {
	given := bytes.Clone(document)
	got := parsePlain(given)
	if !bytes.Equal(given, document) {
		t.Fatalf("%q was overwritten", document)
	}
	if got == nil {
		return
	}
	want, err := parseAny(document)
	if err != nil {
		t.Fatalf("%q passes for plain, but: %v", document, err)
	}
	if outline(got) != outline(want) {
		t.Fatalf("%q reads as\n%s, want\n%s", document, outline(got), outline(want))
	}
}

func TestPlainXMLReadsAsEncodingXMLReadsItAfterAnySmallEdit(t *testing.T) {
	if parsePlain([]byte(sample)) == nil {
		t.Fatal("the sample is not plain")
	}
	pieces := append(strings.Split("<>/\"'=:&;?!-1x \t\r\n\x00\x7f\xffé\uFFFE\uFFFF", ""),
		"", "]]>", "&amp;", "<a/>", "<xmlns/>", "<xml:a/>", "<!--c-->", ` xmlns=""`, ` xmlns:x=""`, ` xmlns:xml="u"`, ` xmlns:xmlns="u"`, ` x:xmlns="u"`, ` xmlns:x="xmlns"`)
	for i := range len(sample) {
		for _, piece := range pieces {
			agree(t, slices.Concat([]byte(sample[:i]), []byte(piece), []byte(sample[i:])))
			agree(t, slices.Concat([]byte(sample[:i]), []byte(piece), []byte(sample[i+1:])))
		}
		agree(t, []byte(sample[:i]))
	}
}

func FuzzPlainXMLReadsAsEncodingXMLReadsIt(f *testing.F) {
	f.Add([]byte(sample))
	for _, depth := range []int{1, MaxDepth - 1, MaxDepth} {
		f.Add([]byte(`<a xmlns="u">` + strings.Repeat("<a>", depth) + strings.Repeat("</a>", depth+1)))
	}
	f.Fuzz(agree)
}
