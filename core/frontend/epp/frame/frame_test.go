package frame_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"dpnic/core/frontend/epp/frame"
)

func TestTheHeaderAloneDecidesOnSize(t *testing.T) {
	for stream, want := range map[string]error{
		"\x00\x01\x00\x01": frame.ErrTooLarge, "\xff\xff\xff\xff": frame.ErrTooLarge,
		"\x00\x00\x00\x04": frame.ErrTooShort, "\x00\x00\x00\x00": frame.ErrTooShort,
		"\x00\x01\x00\x00": io.ErrUnexpectedEOF, "\x00": io.ErrUnexpectedEOF, "": io.EOF,
	} {
		if _, err := frame.Read(strings.NewReader(stream), frame.MaxBytes); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", stream, err, want)
		}
	}
}

type writes []string

func (w *writes) Write(p []byte) (int, error) {
	*w = append(*w, string(p))
	return len(p), nil
}

func TestAFrameIsOneWriteAndCountsBytes(t *testing.T) {
	var w writes
	if err := frame.Write(&w, []byte("їж")); err != nil || len(w) != 1 || w[0] != "\x00\x00\x00\x08їж" {
		t.Fatalf("got %q, %v", w, err)
	}
	if body, err := frame.Read(iotest.OneByteReader(strings.NewReader(w[0])), 8); string(body) != "їж" {
		t.Errorf("read in pieces: got %q, %v", body, err)
	}
}

func FuzzAFrameThatIsReadWritesBackTheSame(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x08<a/>more"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		r := bytes.NewReader(stream)
		body, err := frame.Read(r, 64)
		if err != nil {
			return
		}
		var back bytes.Buffer
		if err := frame.Write(&back, body); err != nil || back.Len() > 64 || !bytes.Equal(back.Bytes(), stream[:len(stream)-r.Len()]) {
			t.Errorf("%q became %q, %v", stream, back.Bytes(), err)
		}
	})
}
