package process

import (
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// NoLimit lifts a limit, as far as the hard one allows.
const NoLimit = unix.RLIM_INFINITY

// attributes end the server with its parent, even one that panics or times out.
func attributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }

// CapFiles makes every write past an offset fail, in any of the server's files.
//
// It stands in for a full disk and needs no privilege, but differs in these ways.
// The error is EFBIG, which SQLite reports as an I/O error and not as SQLITE_FULL.
// Overwriting fails too. Creating, renaming and syncing a file, and writing to a
// mapped one, never fail. Other processes are not affected.
func (s *Server) CapFiles(bytes uint64) error { return s.limit(unix.RLIMIT_FSIZE, bytes) }

// CapMemory makes the server die if it maps more writable memory. RLIMIT_AS
// would not do, since Go reserves far more addresses than it uses, and
// GOMEMLIMIT is only a wish.
func (s *Server) CapMemory(bytes uint64) error { return s.limit(unix.RLIMIT_DATA, bytes) }

// limit sets only the soft limit, which anyone may raise again.
func (s *Server) limit(resource int, value uint64) error {
	select {
	case <-s.ended: // Its id may be another's by now.
		return os.ErrProcessDone
	default:
	}
	var limit unix.Rlimit
	if err := unix.Prlimit(s.process.Pid, resource, nil, &limit); err != nil {
		return err
	}
	limit.Cur = min(value, limit.Max)
	return unix.Prlimit(s.process.Pid, resource, &limit, nil)
}
