package legacy

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"

	"dpnic/core/migrate/archive"
)

// scratch is a private file without a name. It remembers its first failure, so
// that the checks can use it as if it were memory and ask once, at their end.
type scratch struct {
	file *os.File
	size int64
	err  error
}

func newScratch() (*scratch, error) {
	file, err := archive.Scratch("")
	s := &scratch{file: file}
	s.fail(err)
	return s, s.err
}

func (s *scratch) fail(err error) {
	if err != nil && s.err == nil {
		s.err = fmt.Errorf("use a scratch file: %w; set TMPDIR to a folder with room", err)
	}
}

// Write appends.
func (s *scratch) Write(p []byte) (int, error) {
	s.writeAt(p, s.size)
	return len(p), s.err
}

func (s *scratch) writeAt(p []byte, offset int64) {
	_, err := s.file.WriteAt(p, offset)
	s.size = max(s.size, offset+int64(len(p)))
	s.fail(err)
}

// ReadAt is for bytes that have been written.
func (s *scratch) ReadAt(p []byte, offset int64) (int, error) {
	n, err := s.file.ReadAt(p, offset)
	s.fail(err)
	return n, s.err
}

// from reads what follows an offset.
func (s *scratch) from(offset int64) io.Reader { return io.NewSectionReader(s, offset, s.size-offset) }

// lines yields each line with its end.
func (s *scratch) lines() iter.Seq[string] {
	return func(yield func(string) bool) {
		for r := bufio.NewReader(s.from(0)); ; {
			line, err := r.ReadString('\n')
			if line == "" || err != nil && !errors.Is(err, io.EOF) || !yield(line) {
				return
			}
		}
	}
}

// during runs work that uses the file, and returns what went wrong with either.
// An interruption closes the file, which stops the work at its next use.
func (s *scratch) during(ctx context.Context, work func() error) error {
	defer context.AfterFunc(ctx, s.close)()
	err := work()
	return cmp.Or(ctx.Err(), s.err, err)
}

func (s *scratch) close() {
	_ = s.file.Close() // Nothing in it is needed any more.
}
