package mailproxy

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/emersion/go-message"
	"github.com/emersion/go-message/textproto"
	"github.com/google/go-cmp/cmp"
)

func cleaned(raw string) ([]byte, error) {
	r := bufio.NewReader(strings.NewReader(raw))
	fields, err := textproto.ReadHeader(r)
	body, _ := io.ReadAll(r)
	return content(fields, body), err
}

// leaves returns "type name content" for each part, as a mail program reads it.
func leaves(t *testing.T, raw []byte) (all []string) {
	t.Helper()
	whole, err := message.Read(bytes.NewReader(raw))
	if err == nil {
		err = whole.Walk(func(_ []int, e *message.Entity, err error) error {
			kind, _, _ := e.Header.ContentType()
			if err != nil || strings.HasPrefix(kind, "multipart/") {
				return err
			}
			_, params, _ := e.Header.ContentDisposition()
			body, err := io.ReadAll(e.Body)
			all = append(all, fmt.Sprintf("%s %s %s", kind, params["filename"], body))
			return err
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func mixed(parts ...string) string {
	return "Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n" + strings.Join(parts, "\r\n--b\r\n") + "\r\n--b--\r\n"
}

const pdf = "Content-Type: application/pdf\r\nContent-Disposition: attachment; filename=a.pdf\r\nContent-Transfer-Encoding: base64\r\n\r\nAP8K"

var long = strings.Repeat("x", 2000)

var samples = map[string]struct {
	raw  string
	want []string
}{
	"8-bit text":            {"Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n\nПривіт\n", []string{"text/plain  Привіт\r\n"}},
	"long line":             {"\r\n" + long, []string{"text/plain  " + long}},
	"long quoted-printable": {"Content-Transfer-Encoding: quoted-printable\r\n\r\n=41" + long, []string{"text/plain  A" + long}},
	"attachments": {
		mixed("Content-Type: text/plain; charset=utf-8\r\n\r\nПривіт", pdf,
			"Content-Type: image/png\r\nContent-Disposition: attachment; filename=\"липа.png\"\r\nContent-Transfer-Encoding: binary\r\n\r\n\x00\n\xff"),
		[]string{"text/plain  Привіт", "application/pdf a.pdf \x00\xff\n", "image/png липа.png \x00\n\xff"},
	},
	"what answers by itself": {
		mixed("Content-Type: Text/Calendar; method=REQUEST\r\n\r\nBEGIN", "Content-Type: message/rfc822\r\n\r\nSubject: Hi"),
		[]string{opaque + " invitation.ics BEGIN", opaque + " message.eml Subject: Hi"},
	},
	"two types": {mixed("Content-Type: text/plain\r\nContent-Type: text/calendar\r\n\r\nBEGIN"), []string{opaque + " content.txt BEGIN"}},
	"cut off":   {"Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n\r\nText", []string{opaque + " content.txt --b\r\n\r\nText"}},
}

func TestContentSurvivesInSevenBits(t *testing.T) {
	for name, c := range samples {
		t.Run(name, func(t *testing.T) {
			out, err := cleaned(c.raw)
			if diff := cmp.Diff(c.want, leaves(t, out)); err != nil || diff != "" || !sevenBit(out) {
				t.Errorf("%v\n%s\n%s", err, diff, out)
			}
		})
	}
}

func TestContentThatIsFitToSendKeepsItsBytes(t *testing.T) {
	raw := mixed("X-Signed:  as\r\n is\r\n\r\nText", pdf)
	if out, err := cleaned(raw); err != nil || string(out) != raw {
		t.Errorf("got %s (%v)", out, err)
	}
}

func TestTooManyPartsArePassedOnAsOneFile(t *testing.T) {
	out, err := cleaned(mixed(slices.Repeat([]string{pdf}, maxParts+1)...))
	if got := leaves(t, out); err != nil || len(got) != 1 || strings.Count(got[0], "AP8K") != maxParts+1 {
		t.Errorf("got %d parts (%v)", len(got), err)
	}
}

func FuzzContentIsAlwaysSevenBit(f *testing.F) {
	for _, c := range samples {
		f.Add(c.raw)
	}
	f.Fuzz(func(t *testing.T, raw string) {
		if out, err := cleaned(raw); err == nil && !sevenBit(out) {
			t.Errorf("got %q", out)
		}
	})
}
