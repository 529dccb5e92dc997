package main

import (
	"context"
	"io"
	"log"
	"net"
	"net/mail"
	"strings"
	"time"

	"github.com/emersion/go-smtp"
)

// stalledAddress is a recipient for whom the relay gives no answer.
const stalledAddress = "desk@stalled.example"

// mailRelay is an SMTP relay on loopback. It drops what it takes, and tells of the replies.
type mailRelay struct {
	address string
	replies chan arrival
	// stalled gets a signal when a send begins to stall.
	stalled chan struct{}
	ended   <-chan struct{}
}

// arrival is a reply that has reached the relay.
type arrival struct {
	inReplyTo, subject string
	at                 time.Time
}

// startRelay returns a relay that lasts as long as ctx.
func startRelay(ctx context.Context) (*mailRelay, error) {
	l, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	r := &mailRelay{address: l.Addr().String(), replies: make(chan arrival, 16), stalled: make(chan struct{}, 1), ended: ctx.Done()}
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return r, nil }))
	server.ErrorLog = log.New(io.Discard, "", 0)
	go func() { _ = server.Serve(l) }()
	context.AfterFunc(ctx, func() { _ = server.Close() })
	return r, nil
}

func (*mailRelay) Mail(string, *smtp.MailOptions) error { return nil }
func (*mailRelay) Reset()                               {}
func (*mailRelay) Logout() error                        { return nil }

func (r *mailRelay) Rcpt(to string, _ *smtp.RcptOptions) error {
	if strings.EqualFold(to, stalledAddress) {
		select {
		case r.stalled <- struct{}{}:
		default:
		}
		<-r.ended
	}
	return nil
}

func (r *mailRelay) Data(data io.Reader) error {
	m, err := mail.ReadMessage(data)
	if err == nil {
		_, err = io.Copy(io.Discard, m.Body)
	}
	if err == nil && m.Header.Get("In-Reply-To") != "" {
		select {
		case r.replies <- arrival{m.Header.Get("In-Reply-To"), m.Header.Get("Subject"), time.Now()}:
		case <-r.ended:
		}
	}
	return err
}
