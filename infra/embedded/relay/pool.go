package relay

import (
	"context"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/emersion/go-smtp"
)

const (
	// idleTime is well within the 5 minutes that a server should wait (RFC 5321 §4.5.3.2.7).
	idleTime = 30 * time.Second
	quitTime = time.Second
	// maxMessages on one connection stays within what relays commonly allow.
	maxMessages = 100
)

// connection is a session with the relay.
type connection struct {
	options Options
	conn    net.Conn
	client  *smtp.Client
	sent    int
	expiry  *time.Timer // while it is idle
}

// use runs a part of the conversation, and closes the connection if that fails.
func (c *connection) use(ctx context.Context, talk func() error) error {
	// The client sets deadlines of its own and takes no context; closing interrupts it.
	hangUp := func() { _ = c.conn.Close() }
	defer context.AfterFunc(ctx, hangUp)()
	err := talk()
	if err != nil {
		hangUp()
	}
	return err
}

// quit ignores errors, since the relay has every message.
func (c *connection) quit() {
	ctx, cancel := context.WithTimeout(context.Background(), quitTime)
	defer cancel()
	_ = c.use(ctx, c.client.Quit)
	_ = c.conn.Close()
}

// pool keeps the connections that are not in use.
type pool struct {
	mu   sync.Mutex
	idle []*connection
}

// take returns the connection with these options that was used last, or nil.
func (p *pool) take(o Options) *connection {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, c := range slices.Backward(p.idle) {
		if c.options == o && c.expiry.Stop() {
			p.idle = slices.Delete(p.idle, i, i+1)
			return c
		}
	}
	return nil
}

// put takes a connection that has just sent a message.
func (p *pool) put(c *connection) {
	if c.sent++; c.sent == maxMessages {
		c.quit()
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, c)
	c.expiry = time.AfterFunc(idleTime, func() {
		p.mu.Lock()
		p.idle = slices.DeleteFunc(p.idle, func(other *connection) bool { return other == c })
		p.mu.Unlock()
		c.quit()
	})
}

func (p *pool) close() {
	p.mu.Lock()
	idle := p.idle
	p.idle = nil
	p.mu.Unlock()
	var quitting sync.WaitGroup
	for _, c := range idle {
		if c.expiry.Stop() {
			quitting.Go(c.quit)
		}
	}
	quitting.Wait()
}
