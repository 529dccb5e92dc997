package smtpd

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"time"
)

// gate is a listener that admits only so many connections at a time, and ends
// their reading when ctx ends. Writing goes on, so an answer is not cut off.
type gate struct {
	net.Listener
	ctx   context.Context
	slots chan struct{}
}

func newGate(ctx context.Context, l net.Listener, size int) *gate {
	return &gate{Listener: l, ctx: ctx, slots: make(chan struct{}, size)}
}

func (g *gate) Accept() (net.Conn, error) {
	for {
		c, err := g.Listener.Accept()
		if err != nil {
			return nil, err
		}
		select {
		case g.slots <- struct{}{}:
			return g.admit(c), nil
		default:
			// One line into an empty buffer cannot block.
			_, _ = io.WriteString(c, "421 4.3.2 Too many connections; try again later\r\n")
			_ = c.Close()
		}
	}
}

func (g *gate) admit(c net.Conn) net.Conn {
	ctx, end := context.WithTimeout(g.ctx, maxLifetime)
	context.AfterFunc(ctx, func() { _ = c.SetReadDeadline(time.Unix(1, 0)) })
	return &admitted{Conn: c, ctx: ctx, end: end, leave: sync.OnceFunc(func() { <-g.slots })}
}

type admitted struct {
	net.Conn
	ctx        context.Context
	end, leave func()
}

// Read fails for good after a timeout. The server would otherwise set a new
// deadline, and take the rest of a slow message for commands.
func (c *admitted) Read(p []byte) (int, error) {
	if c.ctx.Err() != nil {
		return 0, os.ErrDeadlineExceeded
	}
	n, err := c.Conn.Read(p)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		c.end()
	}
	return n, err
}

func (c *admitted) Close() error {
	c.end()
	c.leave()
	return c.Conn.Close()
}
