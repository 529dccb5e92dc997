package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// StoreFile is the file by which a registry's data folder is known.
const StoreFile = "registry.db"

// Adopt gives a file or folder that root has just made to the owner of the data
// folder that it lies in, who could otherwise neither read nor replace it. It does
// nothing for any other user, or outside a data folder, wherever a link leads.
func Adopt(f *os.File) error {
	if os.Geteuid() != 0 {
		return nil
	}
	data, err := dataFolderHolding(f)
	if err != nil || data == nil {
		return err
	}
	if err := f.Chown(OwnerOf(data).User, OwnerOf(data).Group); err != nil {
		return fmt.Errorf("give it to the data folder's owner: %w", err)
	}
	return nil
}

// Owner is the ids of a file's user and group.
type Owner struct{ User, Group int }

// OwnerOf returns the owner of a file that os has described.
func OwnerOf(info fs.FileInfo) Owner {
	stat := info.Sys().(*syscall.Stat_t)
	return Owner{int(stat.Uid), int(stat.Gid)}
}

// dataFolderHolding returns the nearest folder above a file that holds StoreFile, or nil.
func dataFolderHolding(f *os.File) (fs.FileInfo, error) {
	parent, err := filepath.Abs(filepath.Dir(f.Name()))
	if err == nil {
		parent, err = filepath.EvalSymlinks(parent)
	}
	if err != nil {
		return nil, err
	}
	inside := filepath.Base(f.Name())
	for dir, below := parent, ""; dir != below; inside, below, dir = filepath.Join(filepath.Base(dir), inside), dir, filepath.Dir(dir) {
		if _, err := os.Lstat(filepath.Join(dir, StoreFile)); err != nil {
			continue
		}
		// In a folder such as /tmp, anyone could have put a file of that name.
		if info, err := statIfHolds(dir, inside, f); err != nil || info.Mode()&fs.ModeSticky == 0 {
			return info, err
		}
	}
	return nil, nil
}

// statIfHolds describes a folder, once it has found the very file in it. The
// folder's owner could have had a link lead elsewhere while the file was made.
func statIfHolds(dir, inside string, f *os.File) (fs.FileInfo, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer func() { _ = root.Close() }()
	made, madeErr := f.Stat()
	found, foundErr := root.Lstat(inside)
	if err := errors.Join(madeErr, foundErr); err != nil {
		return nil, err
	}
	if !os.SameFile(made, found) {
		return nil, fmt.Errorf("%s was replaced while it was being made", f.Name())
	}
	return root.Stat(".")
}

// OpenOrCreate opens a file to read and write, and first makes it, private and
// adopted, if it is missing. One that is there keeps its owner.
func OpenOrCreate(path string) (*os.File, error) {
	f, err := Create(path)
	if errors.Is(err, fs.ErrExist) {
		return os.OpenFile(path, os.O_RDWR, 0)
	}
	return f, err
}

// Create makes a new file, private and adopted, or returns fs.ErrExist.
func Create(path string) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, err
	}
	if err := Adopt(f); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func adoptDir(dir string) error {
	d, err := os.OpenFile(dir, os.O_RDONLY|syscall.O_DIRECTORY|syscall.O_NOFOLLOW, 0)
	if err != nil {
		return err
	}
	return errors.Join(Adopt(d), d.Close())
}
