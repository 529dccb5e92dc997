package smtpd

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/store/blob"
)

// Envelope is what the SMTP dialogue says of a message.
type Envelope struct {
	Helo   string
	Client netip.Addr
	From   string // empty for a bounce
	To     string
	// Others are the recipients after the first.
	Others []string
}

// Receiver does what SES's receipt rule does: it stores a message, and then
// calls a handler with an event.
type Receiver struct {
	// Host is the receiver's name, for the Received header.
	Host   names.Host
	Blobs  blob.Store
	Prefix blob.Key
	Handle func(context.Context, events.SimpleEmailEvent) error
	Wall   calendar.Clock
	// PassSPF reports SPF as passed, for a demo. Nothing is checked here, so
	// no verdict passes otherwise.
	PassSPF bool
}

// Receive returns nil once the message is stored and handled.
func (r Receiver) Receive(ctx context.Context, env Envelope, content []byte) error {
	id, now := strings.ToLower(rand.Text()), r.Wall.Now()
	raw := append(r.trace(env, id, now), content...)
	if err := r.Blobs.Put(ctx, r.Prefix+blob.Key(id), bytes.NewReader(raw), blob.Condition{}); err != nil {
		return fmt.Errorf("store mail %s: %w", id, err)
	}
	return r.Handle(ctx, r.event(env, id, now, raw))
}

// trace returns the headers that go on top (RFC 5321 §4.4). The robot trusts
// the address in this Received header, so the sender must not add to it. Hence
// the last line: a message that begins with a space continues that instead.
func (r Receiver) trace(env Envelope, id string, now time.Time) []byte {
	return fmt.Appendf(nil, "Return-Path: <%s>\r\n"+
		"Received: from %s ([%s])\r\n by %s with SMTP id %s;\r\n %s\r\n"+
		"X-Envelope-To: %s\r\n",
		oneLine(env.From), plainName(env.Helo), literal(env.Client), r.Host, id, now.Format(time.RFC1123Z), oneLine(env.To))
}

func literal(a netip.Addr) string {
	if a = a.Unmap().WithZone(""); a.Is6() {
		return "IPv6:" + a.String()
	}
	return a.String()
}

// plainName keeps a HELO text only if it is a host's name and no address.
func plainName(helo string) string {
	const maxName = 253
	_, err := netip.ParseAddr(helo)
	if err == nil || helo == "" || len(helo) > maxName || strings.ContainsFunc(helo, outsideName) {
		return "unknown"
	}
	return helo
}

func outsideName(r rune) bool {
	return !strings.ContainsRune("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_", r)
}

func oneLine(s string) string { return strings.NewReplacer("\r", "", "\n", "").Replace(s) }
