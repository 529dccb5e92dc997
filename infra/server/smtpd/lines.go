package smtpd

import (
	"bufio"
	"bytes"
	"errors"
)

// errBareDot is a lone dot beside a CR or an LF that is not part of a CRLF. Servers
// differ on whether that ends a message, which is what SMTP smuggling rests on.
var errBareDot = errors.New("a lone dot between line ends that are not CRLF")

var crlf = [2]byte{'\r', '\n'}

// lineReader stands between a client and go-smtp, which overlooks the end of a
// line in CR CR LF, and waits in silence after a final dot with a bare CR or LF.
//
// It hands over one command at a time, so that go-smtp has read nothing of a
// message by the time it answers DATA.
type lineReader struct {
	r      *bufio.Reader
	inData bool
	last   [2]byte
}

// noteReply watches for the reply after which a message comes (RFC 5321 §4.1.1.4).
func (l *lineReader) noteReply(reply []byte) {
	if bytes.HasPrefix(reply, []byte("354 ")) {
		l.inData, l.last = true, crlf
	}
}

func (l *lineReader) Read(p []byte) (n int, err error) {
	for n < len(p) && (n == 0 || l.r.Buffered() > 0) {
		if l.inData {
			if err := l.lookAhead(); err != nil {
				return n, err
			}
		}
		b, err := l.r.ReadByte()
		if err != nil {
			return n, err
		}
		p[n], l.last = b, [2]byte{l.last[1], b}
		if n++; b == '\n' && !l.inData {
			break
		}
	}
	return n, nil
}

func (l *lineReader) lookAhead() error {
	next, err := l.r.Peek(1)
	switch {
	case err != nil:
		return err
	case next[0] == '\r' && l.last[1] != '\r':
		return l.dropExtraCRs()
	case next[0] == '.' && endsLine(l.last[1]):
		return l.checkDot()
	}
	return nil
}

// dropExtraCRs leaves one CR of those before an LF, and of a run that fills the buffer.
func (l *lineReader) dropExtraCRs() error {
	for run := 1; ; run++ {
		next, err := l.r.Peek(run + 1)
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			_, _ = l.r.Discard(run - 1) // They are in the buffer.
			run = 0
		case err != nil:
			return err
		case next[run] == '\n':
			_, err = l.r.Discard(run - 1)
			return err
		case next[run] != '\r':
			return nil
		}
	}
}

// checkDot judges a dot that begins a line. Only CRLF, a dot and CRLF end a message.
func (l *lineReader) checkDot() error {
	next, err := l.r.Peek(2)
	if err != nil || !endsLine(next[1]) {
		return err
	}
	if l.last != crlf || next[1] != '\r' {
		return errBareDot
	}
	if next, err = l.r.Peek(3); err != nil {
		return err
	}
	if next[2] != '\n' {
		return errBareDot
	}
	l.inData = false
	return nil
}

func endsLine(b byte) bool { return b == '\r' || b == '\n' }
