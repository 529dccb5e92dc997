package smtpd

import (
	"bufio"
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
	// giveWayAfter is how long a connection that delivers nothing is safe from being dropped
	// for a new one.
	giveWayAfter = 5 * time.Second
	// maxUnanswered bounds a command, which go-smtp would let be as long as a
	// message's line. It leaves room for what is read ahead of a message.
	maxUnanswered = 128 << 10
)

// limitedListener is a listener that admits only so many connections at a time, and ends
// their reading when ctx ends. Writing goes on, so an answer is not cut off.
type limitedListener struct {
	net.Listener
	ctx  context.Context
	size int

	mu   sync.Mutex
	open map[*limitedConn]time.Time // when each came, or last delivered a message
}

func newLimitedListener(ctx context.Context, l net.Listener, size int) *limitedListener {
	return &limitedListener{Listener: l, ctx: ctx, size: size, open: map[*limitedConn]time.Time{}}
}

func (ll *limitedListener) Accept() (net.Conn, error) {
	for {
		c, err := ll.Listener.Accept()
		if err != nil {
			return nil, err
		}
		if a := ll.admit(c); a != nil {
			return a, nil
		}
		// One line into an empty buffer cannot block.
		_, _ = io.WriteString(c, "421 4.3.2 Too many connections; try again later\r\n")
		_ = c.Close()
	}
}

// admit returns nil if there is no room.
func (ll *limitedListener) admit(c net.Conn) *limitedConn {
	ll.mu.Lock()
	defer ll.mu.Unlock()
	if len(ll.open) >= ll.size && !ll.dropSlowest() {
		return nil
	}
	ctx, end := context.WithTimeout(ll.ctx, maxLifetime)
	context.AfterFunc(ctx, func() { _ = c.SetReadDeadline(time.Unix(1, 0)) })
	a := &limitedConn{Conn: c, lines: lineReader{r: bufio.NewReader(c)}, owner: ll, ctx: ctx, end: end}
	ll.open[a] = time.Now()
	return a
}

// dropSlowest keeps silent connections from shutting all mail out until their deadlines.
func (ll *limitedListener) dropSlowest() bool {
	var slowest *limitedConn
	oldest := time.Now().Add(-giveWayAfter)
	for c, since := range ll.open {
		if since.Before(oldest) && !c.busy.Load() {
			slowest, oldest = c, since
		}
	}
	if slowest == nil {
		return false
	}
	delete(ll.open, slowest)
	slowest.end()
	return true
}

type limitedConn struct {
	net.Conn
	lines lineReader
	owner *limitedListener
	ctx   context.Context
	end   func()
	// unanswered counts the bytes that came since the last reply, or the last read of a message.
	unanswered atomic.Int64
	busy       atomic.Bool
}

// Read fails for good after a timeout. The server would otherwise set a new
// deadline, and take the rest of a slow message for commands.
func (c *limitedConn) Read(p []byte) (int, error) {
	if c.ctx.Err() != nil {
		return 0, os.ErrDeadlineExceeded
	}
	if c.unanswered.Load() > maxUnanswered {
		return 0, c.hangUp("500 5.5.2 The command is too long")
	}
	n, err := c.lines.Read(p)
	c.unanswered.Add(int64(n))
	switch {
	case errors.Is(err, errBareDot):
		return 0, c.hangUp("554 5.6.0 A line with a lone dot has a bare CR or LF beside it; end lines with CRLF, and the message with CRLF.CRLF")
	case errors.Is(err, os.ErrDeadlineExceeded):
		c.end()
	case errors.Is(err, io.EOF):
		// go-smtp would take an EOF within the last chunk for the message's end.
		err = net.ErrClosed
	}
	return n, err
}

// hangUp sends a last reply, and reads nothing more as a command.
func (c *limitedConn) hangUp(reply string) error {
	_, _ = io.WriteString(c, reply+"\r\n") // It is closed either way.
	listener.Linger(c.Conn)
	return errors.Join(net.ErrClosed, c.Close())
}

// Write closes the connection if it fails: go-smtp would go on to the next
// command, and wait as long again for a client that does not read.
func (c *limitedConn) Write(p []byte) (int, error) {
	c.unanswered.Store(0)
	c.lines.noteReply(p)
	n, err := c.Conn.Write(p)
	if err != nil {
		_ = c.Close()
	}
	return n, err
}

// deliver protects the connection from being dropped while the server works on its
// message, and for giveWayAfter more if the message is taken.
func (c *limitedConn) deliver(receive func() error) error {
	c.busy.Store(true)
	defer c.busy.Store(false)
	err := receive()
	c.owner.mu.Lock()
	defer c.owner.mu.Unlock()
	if _, ok := c.owner.open[c]; ok && err == nil {
		c.owner.open[c] = time.Now()
	}
	return err
}

func (c *limitedConn) Close() error {
	c.end()
	c.owner.mu.Lock()
	delete(c.owner.open, c)
	c.owner.mu.Unlock()
	return c.Conn.Close()
}
