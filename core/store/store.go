// Package store is the storage interface, in DynamoDB's terms, and the layout
// of the registry's data in it. The adapters are in infra; storetest holds the
// contract that they pass.
package store

import (
	"context"
	"errors"
	"iter"
	"time"
)

// Store keeps items. All reads but QueryIndex are strongly consistent for each
// item, but several items read together may show half of a commit.
type Store interface {
	// Get returns one item for each key, in order. A missing item has only its
	// Key set. Keys may repeat, span tables and be of any number.
	Get(ctx context.Context, keys ...Key) ([]Item, error)
	// Query yields the items of a partition in the byte order of their sort
	// keys. The caller may use the store while it iterates.
	Query(ctx context.Context, table Table, r Range) iter.Seq2[Item, error]
	// QueryIndex yields index entries by sort key, equal ones in no order. They
	// may be stale: re-read before deciding anything.
	QueryIndex(ctx context.Context, table Table, index Index, r Range) iter.Seq2[Entry, error]
	// Scan yields every item of a table, in no order. It is no snapshot.
	Scan(ctx context.Context, table Table) iter.Seq2[Item, error]
	// Commit applies all the writes or none. It returns ErrConflict or ErrBusy
	// if it applied none, and ErrLimit if Validate does. After any other error
	// the outcome is unknown.
	Commit(ctx context.Context, writes ...Write) error
}

// Errors after which a commit is known not to have been applied.
var (
	// ErrConflict means that a condition failed or another commit was in the
	// way. Only a fresh read tells which.
	ErrConflict = errors.New("store: conflict")
	// ErrBusy means that the store asks its callers to slow down.
	ErrBusy = errors.New("store: busy")
	// ErrLimit means that the commit breaks a limit and can never succeed.
	ErrLimit = errors.New("store: over a limit")
)

// ErrFull means that the store's disk has no room. Reads go on, and writes work
// again once there is some.
var ErrFull = errors.New("the disk is full; make room on it")

// Table is one of the store's tables.
type Table string

// The tables.
const (
	// Names holds domains and hosts, and nothing else: the zone builder scans it.
	Names Table = "names"
	// Records holds everything else that lasts.
	Records Table = "records"
	// Queues holds work to do. It alone has a stream.
	Queues Table = "queues"
)

// Tables lists every table.
var Tables = []Table{Names, Records, Queues}

// Index is a sparse, keys-only secondary index. Names and Records have both.
type Index string

// The indexes.
const (
	// ByOwner lists a registrar's objects by name.
	ByOwner Index = "owner"
	// ByDue lists objects by the time of their next automatic step.
	ByDue Index = "due"
)

// Key addresses an item. Part and Sort are never empty.
type Key struct {
	Table Table  `json:"table"`
	Part  string `json:"part"`
	Sort  string `json:"sort"`
}

// IndexKey places an item in an index. The zero IndexKey leaves it out.
type IndexKey struct {
	Part string `json:"part"`
	Sort string `json:"sort"`
}

// Version identifies one state of an item's body. Versions are random and
// never 0, so an item that is deleted and made again cannot pass for its old self.
type Version int64

// Body is the part of an item that a write replaces as a whole.
type Body struct {
	Version Version  `json:"version"`
	Format  int      `json:"format"`
	Data    []byte   `json:"data"` // JSON
	Owner   IndexKey `json:"owner,omitzero"`
	Due     IndexKey `json:"due,omitzero"`
	// Expires, in whole seconds, lets the store drop the item some time later.
	// Until then it stays readable.
	Expires time.Time `json:"expires,omitzero"`
}

// Item is a body and a counter. The counter changes by atomic adds, which
// leave the version alone, and it survives a new body.
type Item struct {
	Key Key
	Body
	Count int64
}

// Exists reports whether the item was found.
func (it Item) Exists() bool { return it.Version != 0 }

// Entry is a row of an index.
type Entry struct {
	Key  Key    // of the item
	Sort string // in the index
}

// Range selects the rows of one partition whose sort keys lie in [From, To].
// An empty bound is open.
type Range struct {
	Part     string
	From, To string
	Reverse  bool
	// PageSize, unless 0, is how many rows to fetch at a time. Set it when the
	// caller will stop early.
	PageSize int
}

// GetOne reads a single item.
func GetOne(ctx context.Context, s Store, key Key) (Item, error) {
	items, err := s.Get(ctx, key)
	if err != nil {
		return Item{}, err
	}
	return items[0], nil
}
