package archive

import (
	"bufio"
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
)

// runBytes is how much is sorted in memory.
const runBytes = 48 << 20

// entry is a line and its position.
type entry struct {
	Position string
	Line     []byte
}

// spool sorts more lines than fit in memory.
type spool struct {
	dir     string
	limit   int
	pending []entry
	bytes   int
	runs    []*os.File
}

// Scratch returns a private file in dir that has no name, so it goes when it
// is closed or the process ends. An empty dir is the system's.
func Scratch(dir string) (*os.File, error) {
	f, err := os.CreateTemp(dir, ".dpnic-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(f.Name()); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (s *spool) add(e entry) error {
	s.pending = append(s.pending, e)
	if s.bytes += len(e.Position) + len(e.Line); s.bytes < s.limit {
		return nil
	}
	return s.spill()
}

func (s *spool) spill() error {
	f, err := Scratch(s.dir)
	if err != nil {
		return fmt.Errorf("make room to sort: %w", err)
	}
	s.runs = append(s.runs, f)
	slices.SortFunc(s.pending, func(a, b entry) int { return cmp.Compare(a.Position, b.Position) })
	w := bufio.NewWriter(f)
	encoder := gob.NewEncoder(w)
	for _, e := range s.pending {
		if err := encoder.Encode(e); err != nil {
			return err
		}
	}
	s.pending, s.bytes = nil, 0
	return w.Flush()
}

// head is the first entry of a run that has not been written.
type head struct {
	entry
	rest *gob.Decoder
}

// merge writes the lines in order.
func (s *spool) merge(write func([]byte) error) error {
	if err := s.spill(); err != nil {
		return err
	}
	var heads []head // the least is last
	advance := func(run *gob.Decoder) error {
		h := head{rest: run}
		if err := run.Decode(&h.entry); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		i, _ := slices.BinarySearchFunc(heads, h, func(a, b head) int { return cmp.Compare(b.Position, a.Position) })
		heads = slices.Insert(heads, i, h)
		return nil
	}
	for _, f := range s.runs {
		if _, err := f.Seek(0, io.SeekStart); err != nil {
			return err
		}
		if err := advance(gob.NewDecoder(f)); err != nil {
			return err
		}
	}
	for len(heads) > 0 {
		least := heads[len(heads)-1]
		heads = heads[:len(heads)-1]
		if err := errors.Join(write(least.Line), advance(least.rest)); err != nil {
			return err
		}
	}
	return nil
}

func (s *spool) close() {
	for _, f := range s.runs {
		_ = f.Close() // Nothing in it is needed any more.
	}
}
