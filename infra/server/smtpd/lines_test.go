package smtpd_test

import (
	"io"
	"strings"
	"testing"
)

func (c client) write(text string) {
	c.r.Helper()
	_, err := c.W.WriteString(text)
	c.r.must(err)
	c.r.must(c.W.Flush())
}

func TestTheFinalDotIsSeenAfterAnyLineThatEndsInCRLF(t *testing.T) {
	for sent, stored := range map[string]string{
		"Text\r\r\n": "Text\r\n", "Text\r\r\r\r\n": "Text\r\n", "\r\r\n": "\r\n", "One\r\r\n..Two\r\r\n": "One\r\n.Two\r\n",
		"One\r\rTwo\nThree\n\r\n": "One\r\rTwo\nThree\n\r\n", "..\r\n": ".\r\n", "Text" + strings.Repeat("\r", 9000) + "\n": "Text\r\n",
	} {
		r := start(t, nil)
		c := r.greeted()
		c.send(hello+sent, 250)
		if _, raw := r.taken(); !strings.HasSuffix(raw, hello+stored) {
			t.Errorf("%.40q is stored as %q", sent, raw)
		}
		c.say("NOOP", 250)
	}
}

func TestAClientThatDoesNotWaitForRepliesIsReadAlike(t *testing.T) {
	r := start(t, nil)
	c := r.greeted()
	c.write("MAIL FROM:<desk@alpha.example>\r\nRCPT TO:<auto-dbm@dp.ua>\r\nDATA\r\n" + hello + "End\r\r\n.\r\nQUIT\r\n")
	for _, code := range []int{250, 250, 354, 250, 221} {
		c.hear(code)
	}
	r.taken()
}

func TestADotBesideABareLineEndIsRefusedAndSmugglesNothing(t *testing.T) {
	const second = "MAIL FROM:<noc@beta.example>\r\nRCPT TO:<auto-dbm@dp.ua>\r\nDATA\r\n" + hello + ".\r\n"
	for _, end := range []string{"\n.\n", "\n.\r\n", "\r\n.\n", "\r.\r", "\r.\r\n", "\r.\n", "\r\n.\r\r\n", "\r\r\n.\r\r\n"} {
		for _, rest := range []string{"", second} {
			r := start(t, nil)
			c := r.greeted()
			c.envelope()
			c.say("DATA", 354)
			c.write(hello + "End" + end + rest)
			answer := c.hear(554)
			if more, _ := io.ReadAll(c.R); !strings.Contains(answer, "CRLF") || len(more) > 0 || len(r.events) > 0 {
				t.Errorf("%q: answered %q and %q, and took %d messages", end, answer, more, len(r.events))
			}
			r.must(c.Close())
		}
	}
}

func TestAChunkIsTakenAsItIs(t *testing.T) {
	r := start(t, nil)
	c := r.greeted()
	c.envelope()
	c.say("BDAT 9 LAST\r\na\n.\nb\r\r", 250)
	if _, raw := r.taken(); !strings.HasSuffix(raw, "a\n.\nb\r\r\r\n") {
		t.Errorf("stored %q", raw)
	}
}
