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
	data, err := dataFolderOf(f.Name())
	if err != nil || data == nil {
		return err
	}
	made, err := f.Stat()
	if err != nil || OwnerOf(made) == OwnerOf(data) {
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

// dataFolderOf returns the nearest folder above path that holds StoreFile, or nil.
func dataFolderOf(path string) (fs.FileInfo, error) {
	dir, err := filepath.Abs(filepath.Dir(path))
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if err != nil {
		return nil, err
	}
	for below := ""; dir != below; below, dir = dir, filepath.Dir(dir) {
		if _, err := os.Lstat(filepath.Join(dir, StoreFile)); err != nil {
			continue
		}
		info, err := os.Stat(dir)
		// In a folder such as /tmp, anyone could have put a file of that name.
		if err != nil || info.Mode()&fs.ModeSticky == 0 {
			return info, err
		}
	}
	return nil, nil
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
