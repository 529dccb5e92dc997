// Package smtpd stands in for SES receiving where there is none. Its Server
// takes the robot's and the proxy's mail over SMTP, and its Receiver stores each
// message in any object store and calls the handler that SES would.
package smtpd

import (
	"cmp"
	"context"
	"log/slog"
	"net"
	"time"

	"github.com/emersion/go-smtp"
	"golang.org/x/sync/semaphore"

	"dpnic/core/frontend/mailproxy"
	"dpnic/core/model"
	"dpnic/core/model/names"
)

const (
	defaultMaxConnections = 100
	// maxRecipients is the least that RFC 5321 §4.5.3.1.8 allows.
	maxRecipients = 100
	// readTimeout is for a command, or for a whole message (RFC 5321 §4.5.3.2.7).
	readTimeout  = 5 * time.Minute
	writeTimeout = 30 * time.Second
	// maxLifetime ends a connection that keeps itself alive with idle commands.
	maxLifetime = 30 * time.Minute
	// handleTimeout bounds the work on a message, which even a shutdown waits for.
	handleTimeout = time.Minute
)

// Server is an SMTP server for the robot's mailbox and the proxy's domain. It relays nothing.
type Server struct {
	Mailbox        model.Email
	ProxyDomain    names.Host // empty for none
	Receiver       Receiver
	Log            *slog.Logger // nil for none
	MaxConnections int          // 0 means 100
}

// Serve closes l and returns nil when ctx ends, once the messages that have
// fully arrived are answered.
func (s Server) Serve(ctx context.Context, l net.Listener) error {
	s.Log = cmp.Or(s.Log, slog.New(slog.DiscardHandler))
	open, stop := context.WithCancel(ctx)
	defer stop()
	context.AfterFunc(open, func() { _ = l.Close() })

	room := semaphore.NewWeighted(sharedBytes)
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) {
		return &session{Server: s, ctx: context.WithoutCancel(ctx), conn: c, room: room}, nil
	}))
	server.Domain = string(s.Receiver.Host)
	server.EnableSMTPUTF8 = true
	server.MaxRecipients = maxRecipients
	server.ReadTimeout, server.WriteTimeout = readTimeout, writeTimeout
	// No line of a message that fits is too long. The session checks the size itself, so as to
	// say what the limit is, and the listener bounds commands.
	server.MaxLineLength = 2 * mailproxy.MaxMessageBytes
	server.ErrorLog = slog.NewLogLogger(s.Log.Handler(), slog.LevelWarn)

	err := server.Serve(newLimitedListener(open, l, cmp.Or(s.MaxConnections, defaultMaxConnections)))
	stop()
	_ = server.Shutdown(context.WithoutCancel(ctx)) // It can only find the listener closed already.
	if ctx.Err() != nil {
		return nil
	}
	return err
}
