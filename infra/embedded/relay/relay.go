// Package relay sends mail through an SMTP relay.
package relay

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"dpnic/core/mail/outbox"
)

const (
	dialTime = 10 * time.Second
	// sendTime bounds a whole conversation, so that a relay that stalls cannot hold up the outbox.
	sendTime = time.Minute
)

// Sender is an outbox.Sender. It makes a connection for each message.
type Sender struct {
	options Options
}

var _ outbox.Sender = (*Sender)(nil)

// New returns a sender. It does not connect.
func New(o Options) *Sender { return &Sender{options: o} }

// Send implements outbox.Sender.
func (s *Sender) Send(ctx context.Context, m outbox.Message) error {
	if err := s.options.Check(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, sendTime)
	defer cancel()
	err := s.send(ctx, m)
	if errors.Is(err, net.ErrClosed) {
		err = cmp.Or(ctx.Err(), err)
	}
	if err != nil {
		return fmt.Errorf("relay %s: %w", s.options.Address, err)
	}
	return nil
}

func (s *Sender) send(ctx context.Context, m outbox.Message) error {
	dialer := net.Dialer{Timeout: dialTime}
	conn, err := dialer.DialContext(ctx, "tcp", s.options.Address)
	if err != nil {
		return err
	}
	// The client sets deadlines of its own and takes no context; closing interrupts it.
	hangUp := func() { _ = conn.Close() }
	defer hangUp()
	defer context.AfterFunc(ctx, hangUp)()

	c, err := s.secure(conn)
	if err != nil {
		return err
	}
	if err := c.Hello(string(m.From.Domain())); err != nil {
		return err
	}
	if err := s.logIn(c); err != nil {
		return err
	}
	// A refused sender is the registry's trouble, not this message's, so it is retried.
	if err := c.Mail(string(m.From), nil); err != nil {
		return fmt.Errorf("sender: %w", err)
	}
	if err := c.Rcpt(string(m.To), nil); err != nil {
		return refusedRecipient(err)
	}
	if err := submit(c, m); err != nil {
		return refused("data", err)
	}
	_ = c.Quit() // The relay has the message; an error now would only send it twice.
	return nil
}

func (s *Sender) secure(conn net.Conn) (*smtp.Client, error) {
	host, _, _ := net.SplitHostPort(s.options.Address) // Checked by Send.
	config := &tls.Config{ServerName: host, RootCAs: s.options.Roots, MinVersion: tls.VersionTLS12}
	switch s.options.TLS {
	case None:
		// "localhost" is only a name, so look at where it led.
		if peer, ok := conn.RemoteAddr().(*net.TCPAddr); s.options.logsInClear() && (!ok || !peer.IP.IsLoopback()) {
			return nil, errClearPassword
		}
		return smtp.NewClient(conn), nil
	case TLS:
		return smtp.NewClient(tls.Client(conn, config)), nil
	default:
		return smtp.NewClientStartTLS(conn, config)
	}
}

func (s *Sender) logIn(c *smtp.Client) error {
	var mechanism sasl.Client
	switch o := s.options; {
	case o.Username == "":
		return nil
	case c.SupportsAuth(sasl.Plain):
		mechanism = sasl.NewPlainClient("", o.Username, o.Password)
	case c.SupportsAuth(sasl.Login):
		mechanism = sasl.NewLoginClient(o.Username, o.Password)
	default:
		return errors.New("the relay offers neither AUTH PLAIN nor AUTH LOGIN")
	}
	// What the relay says here may quote the password, so only its code is kept.
	err := c.Auth(mechanism)
	if reply, ok := errors.AsType[*smtp.SMTPError](err); ok {
		return fmt.Errorf("the login of %q was refused with code %d", s.options.Username, reply.Code)
	}
	if _, ok := errors.AsType[net.Error](err); err != nil && !ok {
		return fmt.Errorf("the relay broke off the login of %q", s.options.Username)
	}
	return err
}

func submit(c *smtp.Client, m outbox.Message) error {
	encoding := outbox.QuotedPrintable
	if ok, _ := c.Extension("8BITMIME"); ok { // RFC 6152 §3
		encoding = outbox.EightBit
	}
	w, err := c.Data()
	if err != nil {
		return err
	}
	if _, err := w.Write(m.Bytes(encoding)); err != nil {
		return err
	}
	return w.Close()
}

// refused marks a permanent reply (RFC 5321 §4.2.1) as undeliverable.
func refused(step string, err error) error {
	if reply, ok := errors.AsType[*smtp.SMTPError](err); ok && reply.Code/100 == 5 {
		return fmt.Errorf("%w: %s: %w", outbox.ErrUndeliverable, step, err)
	}
	return fmt.Errorf("%s: %w", step, err)
}

// refusedRecipient blames the address unless the relay blames its own policy
// (RFC 3463 §3.8) or wants a login (RFC 4954 §6), as it would for any address.
func refusedRecipient(err error) error {
	const policy, loginRequired = 7, 530
	reply, ok := errors.AsType[*smtp.SMTPError](err)
	if ok && reply.Code/100 == 5 && reply.Code != loginRequired && reply.EnhancedCode[1] != policy {
		return fmt.Errorf("%w: %w", outbox.ErrBadRecipient, err)
	}
	return refused("recipient", err)
}
