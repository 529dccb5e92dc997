package smtpd

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"dpnic/infra/server/listener"
)

const (
	// giveWayAfter is how long a connection that delivers nothing is sure of its place.
	giveWayAfter = 5 * time.Second
	// maxUnheard bounds a command, which go-smtp would let be as long as a
	// message's line. It leaves room for what is read ahead of a message.
	maxUnheard = 128 << 10
)

// gate is a listener that admits only so many connections at a time, and ends
// their reading when ctx ends. Writing goes on, so an answer is not cut off.
type gate struct {
	net.Listener
	ctx  context.Context
	size int

	mu   sync.Mutex
	open map[*admitted]time.Time // when each came, or last delivered a message
}

func newGate(ctx context.Context, l net.Listener, size int) *gate {
	return &gate{Listener: l, ctx: ctx, size: size, open: map[*admitted]time.Time{}}
}

func (g *gate) Accept() (net.Conn, error) {
	for {
		c, err := g.Listener.Accept()
		if err != nil {
			return nil, err
		}
		if a := g.admit(c); a != nil {
			return a, nil
		}
		// One line into an empty buffer cannot block.
		_, _ = io.WriteString(c, "421 4.3.2 Too many connections; try again later\r\n")
		_ = c.Close()
	}
}

// admit returns nil if there is no room.
func (g *gate) admit(c net.Conn) *admitted {
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(g.open) >= g.size && !g.dropSlowest() {
		return nil
	}
	ctx, end := context.WithTimeout(g.ctx, maxLifetime)
	context.AfterFunc(ctx, func() { _ = c.SetReadDeadline(time.Unix(1, 0)) })
	a := &admitted{Conn: c, gate: g, ctx: ctx, end: end}
	g.open[a] = time.Now()
	return a
}

// dropSlowest keeps silent connections from shutting all mail out until their deadlines.
func (g *gate) dropSlowest() bool {
	var slowest *admitted
	oldest := time.Now().Add(-giveWayAfter)
	for c, since := range g.open {
		if since.Before(oldest) && !c.busy.Load() {
			slowest, oldest = c, since
		}
	}
	if slowest == nil {
		return false
	}
	delete(g.open, slowest)
	slowest.end()
	return true
}

type admitted struct {
	net.Conn
	gate *gate
	ctx  context.Context
	end  func()
	// unheard counts the bytes that came since the last reply, or the last read of a message.
	unheard atomic.Int64
	busy    atomic.Bool
}

// Read fails for good after a timeout. The server would otherwise set a new
// deadline, and take the rest of a slow message for commands.
func (c *admitted) Read(p []byte) (int, error) {
	if c.ctx.Err() != nil {
		return 0, os.ErrDeadlineExceeded
	}
	if c.unheard.Load() > maxUnheard {
		_, _ = io.WriteString(c, "500 5.5.2 The command is too long\r\n") // It is closed either way.
		listener.Linger(c.Conn)
		return 0, errors.Join(net.ErrClosed, c.Close())
	}
	n, err := c.Conn.Read(p)
	c.unheard.Add(int64(n))
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		c.end()
	case errors.Is(err, io.EOF):
		// go-smtp would take an EOF within the last chunk for the message's end.
		err = net.ErrClosed
	}
	return n, err
}

// Write closes the connection if it fails: go-smtp would go on to the next
// command, and wait as long again for a client that does not read.
func (c *admitted) Write(p []byte) (int, error) {
	c.unheard.Store(0)
	n, err := c.Conn.Write(p)
	if err != nil {
		_ = c.Close()
	}
	return n, err
}

// deliver keeps the connection's place while the server works on its message,
// and renews it if the message is taken.
func (c *admitted) deliver(receive func() error) error {
	c.busy.Store(true)
	defer c.busy.Store(false)
	err := receive()
	c.gate.mu.Lock()
	defer c.gate.mu.Unlock()
	if _, ok := c.gate.open[c]; ok && err == nil {
		c.gate.open[c] = time.Now()
	}
	return err
}

func (c *admitted) Close() error {
	c.end()
	c.gate.mu.Lock()
	delete(c.gate.open, c)
	c.gate.mu.Unlock()
	return c.Conn.Close()
}
