// Package frame reads and writes the data units of RFC 5734: a four-byte
// length, which counts itself, and then one XML document.
package frame

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

// MaxBytes is the largest frame that a client may send, header included.
const MaxBytes = 64 << 10

// MaxDocument is what such a frame holds.
const MaxDocument = MaxBytes - headerBytes

const headerBytes = 4

// Both errors leave the stream out of step, so the connection must end.
var (
	ErrTooLarge = errors.New("the frame is too large")
	ErrTooShort = errors.New("the frame's length leaves no room for a document")
)

// Read returns the next frame's document. A frame of more than limit bytes,
// header included, is refused before any of its body is read. The error is
// io.EOF only if the stream ended between frames.
func Read(r io.Reader, limit int) ([]byte, error) {
	var header [headerBytes]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return nil, err
	}
	length := int64(binary.BigEndian.Uint32(header[:]))
	if length > int64(limit) {
		return nil, fmt.Errorf("%w: %d bytes, and the limit is %d", ErrTooLarge, length, limit)
	}
	if length <= headerBytes {
		return nil, fmt.Errorf("%w: %d bytes, of which the header takes %d", ErrTooShort, length, headerBytes)
	}
	body := make([]byte, length-headerBytes)
	if _, err := io.ReadFull(r, body); err != nil {
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		return nil, err
	}
	return body, nil
}

// Write sends header and body in one write, because some clients take a reply
// with a single read.
func Write(w io.Writer, body []byte) error {
	length := int64(len(body)) + headerBytes
	if length > math.MaxUint32 {
		return ErrTooLarge
	}
	unit := binary.BigEndian.AppendUint32(make([]byte, 0, length), uint32(length))
	_, err := w.Write(append(unit, body...))
	return err
}
