package listener

import (
	"io"
	"net"
	"time"
)

const (
	lingerTime = 2 * time.Second
	// A client that was sent no EOF may be waiting for one, and so never hang up.
	lingerTimeWithoutEOF = 100 * time.Millisecond
)

// Linger ends the output, and for a short while discards input until the
// client hangs up. Call it after the last write: closing a socket with unread
// input resets it, which can destroy the reply on its way (RFC 9112 §9.6).
func Linger(conn net.Conn) {
	wait := lingerTimeWithoutEOF
	if half, ok := conn.(interface{ CloseWrite() error }); ok && half.CloseWrite() == nil {
		wait = lingerTime
	}
	if conn.SetReadDeadline(time.Now().Add(wait)) == nil {
		_, _ = io.Copy(io.Discard, conn) // However it ends, closing is all that is left.
	}
}
