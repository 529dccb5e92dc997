package smtpd_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/frontend/autodbm"
	"dpnic/infra/server/smtpd"
)

func sized(n int) string { return hello + strings.Repeat("x", n-len(hello)-2) + "\r\n" }

func TestAMessageIsStoredUnderItsTraceAndDescribedAsSESWould(t *testing.T) {
	for demo, spf := range map[bool]string{false: "GRAY", true: "PASS"} {
		r := start(t, func(s *smtpd.Server) { s.Receiver.PassSPF = demo })
		r.greeted().send(hello, 250)
		m, raw := r.taken()
		if !strings.HasPrefix(raw, "Return-Path: <desk@alpha.example>\r\nReceived: from mail.alpha.example ([127.0.0.1])") || !strings.HasSuffix(raw, "\r\n"+hello) {
			t.Errorf("stored:\n%s", raw)
		}
		if m.Mail.Source != "desk@alpha.example" || fmt.Sprint(m.Receipt.Recipients) != "[auto-dbm@dp.ua]" || m.Mail.Headers[len(m.Mail.Headers)-1].Value != "Hello" {
			t.Errorf("event: %+v", m)
		}
		if v := m.Receipt; v.SPFVerdict.Status != spf || v.DKIMVerdict.Status != "GRAY" || v.DMARCVerdict.Status != "GRAY" {
			t.Errorf("demo %t: verdicts %+v", demo, v)
		}
	}
}

func TestASenderCannotWriteAnAddressIntoTheTrace(t *testing.T) {
	r := start(t, nil)
	c := r.dial(220)
	c.say("EHLO [192.0.2.7]", 250)
	c.send(" ([192.0.2.7])\r\n"+hello, 250)
	m, _ := r.taken()
	if h := m.Mail.Headers[1]; h.Name != "Received" || strings.Contains(h.Value, "192.0.2.7") {
		t.Errorf("the second header is %+v", h)
	}
}

func TestAnUnknownRecipientIsToldTheRobotsAddress(t *testing.T) {
	c := start(t, nil).greeted()
	c.say("MAIL FROM:<desk@alpha.example>", 250)
	for _, to := range []string{"info@dp.ua", "auto-dbm@beta.example"} {
		if text := c.say("RCPT TO:<"+to+">", 550); !strings.Contains(text, "auto-dbm@dp.ua") {
			t.Errorf("%s: %s", to, text)
		}
	}
	c.say("DATA", 5)
}

func TestAMessageOverOneMegabyteIsRefusedWithTheLimit(t *testing.T) {
	const limit = autodbm.MaxMessageBytes
	for name, send := range map[string]func(client) string{
		"announced":     func(c client) string { return c.say(fmt.Sprintf("MAIL FROM:<a@alpha.example> SIZE=%d", limit+1), 552) },
		"one byte over": func(c client) string { return c.send(sized(limit+1), 552) },
		"many lines":    func(c client) string { return c.send(strings.Repeat(sized(1000), 3000), 552) },
	} {
		t.Run(name, func(t *testing.T) {
			r := start(t, nil)
			c := r.greeted()
			if text := send(c); !strings.Contains(text, "over 1 MB") {
				t.Errorf("answer: %s", text)
			}
			c.send(sized(limit), 250)
			if _, raw := r.taken(); !strings.HasSuffix(raw, sized(limit)) {
				t.Error("the largest message was not stored whole")
			}
		})
	}
}

func TestTheEnvelopeHasLimits(t *testing.T) {
	r := start(t, nil)
	c := r.greeted()
	c.say("MAIL FROM:<"+strings.Repeat("a", 512)+"@alpha.example>", 553)
	c.envelope()
	for range 99 {
		c.say("RCPT TO:<auto-dbm@dp.ua>", 250)
	}
	c.say("RCPT TO:<auto-dbm@dp.ua>", 452)
	c.say("DATA", 354)
	c.say(hello+".", 250)
	r.taken()
}

func TestAnEventsHeadersAreCutOff(t *testing.T) {
	r := start(t, nil)
	r.greeted().send(strings.Repeat("X-Pad: "+strings.Repeat("x", 900)+"\r\n", 20)+hello, 250)
	if m, raw := r.taken(); !m.Mail.HeadersTruncated || len(m.Mail.Headers) > 15 || !strings.HasSuffix(raw, hello) {
		t.Errorf("%d headers, truncated %t, %d bytes stored", len(m.Mail.Headers), m.Mail.HeadersTruncated, len(raw))
	}
}

func TestAConnectionOverTheCapIsToldToComeBack(t *testing.T) {
	r := start(t, func(s *smtpd.Server) { s.MaxConnections = 1 })
	first := r.greeted()
	r.dial(421)
	first.say("QUIT", 221)
	if line, err := first.ReadLine(); err == nil {
		t.Fatalf("after QUIT: %s", line)
	}
	r.greeted().send(hello, 250)
}

func TestAFailingHandlerDefersTheMessageAndKeepsItsCause(t *testing.T) {
	r := start(t, func(s *smtpd.Server) {
		s.Receiver.Handle = func(context.Context, events.SimpleEmailEvent) error { return errors.New("disk full") }
	})
	if text := r.greeted().send(hello, 451); strings.Contains(text, "disk") {
		t.Errorf("answer: %s", text)
	}
}

func TestAShutdownAnswersAWholeMessageAndDropsHalfOfOne(t *testing.T) {
	stop := make(chan func(), 1)
	r := start(t, func(s *smtpd.Server) {
		record := s.Receiver.Handle
		s.Receiver.Handle = func(ctx context.Context, e events.SimpleEmailEvent) error {
			(<-stop)()
			return errors.Join(ctx.Err(), record(ctx, e))
		}
	})
	stop <- r.stop
	half := r.greeted()
	half.envelope()
	half.say("DATA", 354)
	r.must(half.PrintfLine("Subject: Unfinished"))

	r.greeted().send(hello, 250)
	half.hear(4)
	if _, raw := r.taken(); !strings.HasSuffix(raw, hello) {
		t.Errorf("stored:\n%s", raw)
	}
}

func TestTheProxysDomainTakesAnyMailboxAndLargerMail(t *testing.T) {
	r := start(t, func(s *smtpd.Server) { s.ProxyDomain = "proxy.example" })
	c := r.greeted()
	c.say("MAIL FROM:<taras@buyer.example> SIZE=2000000", 250)
	c.say("RCPT TO:<auto-dbm@dp.ua>", 552)
	c.say("RCPT TO:<olha@notproxy.example>", 550)
	c.say("RCPT TO:<olha@proxy.example>", 250)
	c.say("RCPT TO:<nobody@PROXY.example>", 250)
	c.say("DATA", 354)
	c.say(sized(2000000)+".", 250)
	if m, _ := r.taken(); fmt.Sprint(m.Receipt.Recipients) != "[olha@proxy.example nobody@PROXY.example]" {
		t.Errorf("recipients %v", m.Receipt.Recipients)
	}
	c.say("MAIL FROM:<taras@buyer.example>", 250)
	c.say("RCPT TO:<olha@proxy.example>", 250)
	c.say("DATA", 354)
	if text := c.say(sized(10<<20+1)+".", 552); !strings.Contains(text, "over 10 MB") {
		t.Errorf("answer: %s", text)
	}
	c.send(sized(autodbm.MaxMessageBytes+1), 552)
}
