package smtpd_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/frontend/autodbm"
	"dpnic/core/frontend/mailproxy"
	"dpnic/infra/server/smtpd"
)

func TestAChunkThatIsCutShortIsNoMessage(t *testing.T) {
	r := start(t, nil)
	conn, err := net.Dial("tcp", r.address)
	r.must(err)
	defer func() { _ = conn.Close() }()
	_, err = fmt.Fprintf(conn, "EHLO mail.alpha.example\r\nMAIL FROM:<desk@alpha.example>\r\nRCPT TO:<auto-dbm@dp.ua>\r\nBDAT 500 LAST\r\n%s", hello)
	r.must(err)
	r.must(conn.(*net.TCPConn).CloseWrite())
	heard, err := io.ReadAll(conn)
	r.must(err)
	if len(r.events) != 0 {
		t.Errorf("part of a message was taken:\n%s", heard)
	}
}

func TestTheLargestMessageIsTakenInChunks(t *testing.T) {
	r := start(t, nil)
	c, text := r.greeted(), sized(autodbm.MaxMessageBytes)
	c.envelope()
	c.say("BDAT 400002\r\n"+strings.Repeat("y", 400000), 250)
	c.say(fmt.Sprintf("BDAT %d LAST\r\n%s", len(text)-400002, text[400002:len(text)-2]), 250)
	if _, raw := r.taken(); !strings.HasSuffix(raw, strings.Repeat("y", 400000)+"\r\n"+text[400002:]) {
		t.Error("the message was not stored whole")
	}
}

func TestACommandMayNotBeAsLongAsAMessagesLine(t *testing.T) {
	start(t, nil).greeted().say("NOOP "+strings.Repeat("x", 200<<10), 500)
}

func TestLargeMessagesShareTheirRoomAndLeaveSomeForRequests(t *testing.T) {
	arrived, release := make(chan struct{}, 10), make(chan struct{})
	r := start(t, func(s *smtpd.Server) {
		s.ProxyDomain = "proxy.example"
		s.Receiver.Handle = func(_ context.Context, e events.SimpleEmailEvent) error {
			if e.Records[0].SES.Receipt.Recipients[0] == "olha@proxy.example" {
				arrived <- struct{}{}
				select {
				case <-release:
				case <-t.Context().Done():
				}
			}
			return nil
		}
	})
	large := func() client {
		c := r.greeted()
		c.say("MAIL FROM:<taras@buyer.example>", 250)
		c.say("RCPT TO:<olha@proxy.example>", 250)
		c.say("DATA", 354)
		r.must(c.PrintfLine("%s.", sized(mailproxy.MaxMessageBytes)))
		return c
	}
	var held []client
	for range 3 {
		held = append(held, large())
		<-arrived
	}
	large().hear(452)
	r.greeted().send(hello, 250)
	close(release)
	for _, c := range held {
		c.hear(250)
	}
	large().hear(250)
}
