package smtpd

import (
	"bytes"
	"errors"
	"io"

	"golang.org/x/sync/semaphore"
)

const (
	// A message's first piece is its own, so that a request always has room.
	// All further pieces, of all connections, share sharedBytes.
	pieceBytes  = 32 << 10
	sharedBytes = 32 << 20
)

// message is one that is arriving. Once it is too large, or finds no room, it
// is only measured.
type message struct {
	room    *semaphore.Weighted
	pieces  [][]byte
	size    int64
	dropped bool
}

// read takes r to its end, and calls onPiece after each piece.
func (m *message) read(r io.Reader, limit int64, onPiece func()) error {
	piece := make([]byte, 0, pieceBytes)
	for {
		n, err := r.Read(piece[len(piece):pieceBytes])
		onPiece()
		piece, m.size = piece[:len(piece)+n], m.size+int64(n)
		if len(piece) == pieceBytes || err != nil {
			m.keep(piece, limit)
			piece = piece[:0]
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (m *message) keep(piece []byte, limit int64) {
	if m.dropped || m.size > limit || len(m.pieces) > 0 && !m.room.TryAcquire(pieceBytes) {
		m.drop()
		return
	}
	m.pieces = append(m.pieces, bytes.Clone(piece))
}

// drop gives the message's room back.
func (m *message) drop() {
	m.room.Release(int64(max(0, len(m.pieces)-1)) * pieceBytes)
	m.pieces, m.dropped = nil, true
}
