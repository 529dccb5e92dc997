// Package blob is the interface to the object store, which keeps what is too
// large for an item: raw mail, long letters and zone files.
package blob

import (
	"context"
	"errors"
	"io"
)

// Key names an object. It is a relative path with forward slashes and no "." or "..".
type Key string

// Tag identifies one content of an object.
type Tag string

// Object is an open object.
type Object struct {
	io.ReadCloser
	Size int64
	Tag  Tag
}

// Condition is what must hold for a Put. The zero Condition always holds.
type Condition struct {
	Absent bool
	Tag    Tag
}

// Errors of a Store.
var (
	ErrNotFound = errors.New("no such object")
	// ErrChanged means that a Put's condition failed, or that another Put raced it.
	ErrChanged = errors.New("the object has changed")
)

// Store keeps objects. An object appears whole or not at all.
type Store interface {
	Open(ctx context.Context, key Key) (Object, error)
	// Put stores all of content, from its start.
	Put(ctx context.Context, key Key, content io.ReadSeeker, cond Condition) error
}
