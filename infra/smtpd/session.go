package smtpd

import (
	"context"
	"fmt"
	"io"
	"net/netip"
	"strings"
	"unicode"

	"github.com/emersion/go-smtp"

	"dpnic/core/autodbm"
	"dpnic/core/model"
)

// maxPath is twice the limit of RFC 5321 §4.5.3.1.3, which forwarders exceed.
const maxPath = 512

var (
	errTooLarge = &smtp.SMTPError{Code: 552, EnhancedCode: smtp.EnhancedCode{5, 3, 4}, Message: fmt.Sprintf(
		"The message is over 1 MB (%d bytes); send one request as plain text, with no attachments", autodbm.MaxMessageBytes)}
	errBadSender = &smtp.SMTPError{Code: 553, EnhancedCode: smtp.EnhancedCode{5, 1, 7},
		Message: "The sender's address is too long or has a control character"}
	errNotTaken = &smtp.SMTPError{Code: 451, EnhancedCode: smtp.EnhancedCode{4, 3, 0},
		Message: "The message was not taken; send it again later"}
)

// session is one connection's dialogue. go-smtp keeps its commands in order.
type session struct {
	Server
	ctx  context.Context
	conn *smtp.Conn
	from string
}

func (s *session) Mail(from string, opts *smtp.MailOptions) error {
	switch {
	case opts.Size > autodbm.MaxMessageBytes:
		return errTooLarge
	case len(from) > maxPath, strings.ContainsFunc(from, unicode.IsControl):
		return errBadSender
	}
	s.from = from
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	if !s.Mailbox.Same(model.Email(to)) {
		return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1},
			Message: fmt.Sprintf("No such mailbox; send requests to %s", s.Mailbox)}
	}
	return nil
}

func (s *session) Data(r io.Reader) error {
	content, err := io.ReadAll(io.LimitReader(r, autodbm.MaxMessageBytes+1))
	switch {
	case len(content) > autodbm.MaxMessageBytes:
		return errTooLarge
	case err != nil:
		return errNotTaken
	}
	client, _ := netip.ParseAddrPort(s.conn.Conn().RemoteAddr().String()) // Zero if it is not TCP.
	env := Envelope{Helo: s.conn.Hostname(), Client: client.Addr(), From: s.from, To: string(s.Mailbox)}

	ctx, cancel := context.WithTimeout(s.ctx, handleTimeout)
	defer cancel()
	if err := s.Receiver.Receive(ctx, env, content); err != nil {
		s.Log.Error("mail deferred", "client", env.Client, "error", err)
		return errNotTaken
	}
	return nil
}

// Reset and Logout have nothing to drop: every message begins with Mail.
func (s *session) Reset()        {}
func (s *session) Logout() error { return nil }
