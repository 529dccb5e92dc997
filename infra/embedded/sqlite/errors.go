package sqlite

import (
	"errors"
	"fmt"

	engine "modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"dpnic/core/store"
)

// ErrDamaged means that the file is not as SQLite wrote it.
var ErrDamaged = errors.New("the store's file is damaged; stop the server, and restore the file from a backup or import an export into a new folder")

// primaryCode masks the part of a result code that its extended ones share.
const primaryCode = 0xff

// codeOf returns SQLite's extended result code, or 0 for another kind of error.
func codeOf(err error) int {
	if e, ok := errors.AsType[*engine.Error](err); ok {
		return e.Code()
	}
	return 0
}

// translate marks a refused lock as store.ErrBusy, and names a full disk and a damaged file.
func translate(err error) error {
	if err == nil {
		return nil
	}
	var kind error
	switch code := codeOf(err); {
	case code&primaryCode == codes.SQLITE_BUSY:
		kind = store.ErrBusy
	case code == codes.SQLITE_FULL, code == codes.SQLITE_IOERR_SHMSIZE:
		kind = store.ErrFull
	case code&primaryCode == codes.SQLITE_CORRUPT, code == codes.SQLITE_NOTADB:
		kind = ErrDamaged
	}
	if kind == nil || errors.Is(err, kind) {
		return err
	}
	return fmt.Errorf("%w: %w", kind, err)
}

// IsWriteFailure reports whether the disk refused a write. SQLite tells only a full
// disk apart: a quota or a limit on a file's size is an I/O error to it.
func IsWriteFailure(err error) bool {
	switch codeOf(err) {
	case codes.SQLITE_FULL, codes.SQLITE_IOERR_WRITE, codes.SQLITE_IOERR_FSYNC, codes.SQLITE_IOERR_SHMOPEN, codes.SQLITE_IOERR_SHMSIZE:
		return true
	}
	return false
}
