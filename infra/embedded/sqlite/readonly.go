package sqlite

import (
	"context"
	"errors"
)

// privateIndex is a connection's parameter. Even a reader needs the log's index, which
// the first process to open the store builds in the -shm file. With this parameter a
// connection builds its own in memory, until another process has made the shared one.
// It sees all that others commit, but cannot write.
const privateIndex = "&readonly_shm=1"

// reconnect closes every connection, and opens the writer's with extra parameters,
// which the others then get too. If that fails, the parameters stay as they were.
// A process's connections share one -shm file, so they must all change at once.
func (s *Store) reconnect(extra string, first func(*conn) error) error {
	resumeWriter, writerErr := s.writer.pause()
	defer resumeWriter()
	resumeReaders, readersErr := s.readers.pause()
	defer resumeReaders()
	if err := errors.Join(writerErr, readersErr); err != nil {
		return err
	}
	c, err := connect(s.writer.uri + extra)
	if err != nil {
		return err
	}
	if err := first(c); err != nil {
		return errors.Join(err, c.close())
	}
	s.writer.extra, s.readers.extra, s.writer.idle = extra, extra, []*conn{c}
	s.readOnly.Store(extra == privateIndex)
	return nil
}

// regainWrites comes before every write. For a store that was opened on a full disk,
// it tries again to make the shared index.
func (s *Store) regainWrites(ctx context.Context) error {
	if !s.readOnly.Load() {
		return nil
	}
	s.reconnecting.Lock()
	defer s.reconnecting.Unlock()
	if err := ctx.Err(); err != nil || !s.readOnly.Load() {
		return err
	}
	return s.reconnect("", migrate)
}
