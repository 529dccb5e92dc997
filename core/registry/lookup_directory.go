package registry

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// The store leads from a domain to its ROID and contacts, and not back. A
// directory leads back: it is what this process has read of one registrar's
// domains. It is made when first needed, and replaced but never changed.
type directory struct {
	// rows are keyed by the owner index's sort key. That holds the expiry, so a
	// name that is registered anew gets a new row.
	rows  map[string]directoryRow
	names map[model.ROID]names.Domain
	roles map[names.Handle]ContactRoles
	// complete, unless zero, is when it was last brought up to date in full.
	complete time.Time
}

type directoryRow struct {
	name       names.Domain
	roid       model.ROID
	registrant names.Handle
	contacts   []model.ContactRef
	read       time.Time
}

// ContactRoles is what a contact is to the domains that use it.
type ContactRoles struct {
	Registrant bool
	Others     []model.Role
}

const (
	// directoryBatch is one of DynamoDB's batches. A directory of no more
	// domains is read afresh for each lookup of roles.
	directoryBatch = 100
	// directoryReaders read batches side by side.
	directoryReaders = 8
	// A public lookup reads at most maxPublicReads domains, and leaves the rest to the next.
	maxPublicReads = 2000
	// For the public, the index is read once in indexLife, and each domain once in rowLife.
	indexLife, rowLife = time.Minute, time.Hour
)

type directories struct {
	mu sync.Mutex
	of map[names.Registrar]directory
}

func (all *directories) get(id names.Registrar) directory {
	all.mu.Lock()
	defer all.mu.Unlock()
	return all.of[id]
}

func (all *directories) set(id names.Registrar, dir directory) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.of == nil {
		all.of = map[names.Registrar]directory{}
	}
	all.of[id] = dir
}

// domainWithROID returns the name that a ROID has had among a registrar's
// domains, or "". The caller must read that domain to see if it still has.
func (tx *txn) domainWithROID(id names.Registrar, roid model.ROID) (names.Domain, error) {
	if name := tx.directories.get(id).names[roid]; name != "" {
		return name, nil
	}
	dir, err := tx.refreshDirectory(id, time.Time{}, math.MaxInt) // A ROID never changes, so no row is too old.
	return dir.names[roid], err
}

// contactRoles returns the roles of a contact in its registrar's domains.
func (tx *txn) contactRoles(c model.Contact) (_ ContactRoles, err error) {
	dir := tx.directories.get(c.Sponsor)
	switch {
	case c.Links == 0:
		return ContactRoles{}, nil
	case len(dir.rows) <= directoryBatch:
		dir, err = tx.refreshDirectory(c.Sponsor, tx.now, maxPublicReads)
	case tx.now.Sub(dir.complete) >= indexLife:
		dir, err = tx.refreshDirectory(c.Sponsor, tx.now.Add(-rowLife), maxPublicReads)
	}
	return dir.roles[c.Handle], err
}

// refreshDirectory walks a registrar's index, and reads up to limit of the
// domains that have not been read since an instant, the stalest first. What it
// has read is kept even if it fails, so that the next attempt gets further.
func (tx *txn) refreshDirectory(id names.Registrar, since time.Time, limit int) (directory, error) {
	old := tx.directories.get(id)
	rows, complete := make(map[string]directoryRow, len(old.rows)), tx.now
	var unread []store.Entry
	for e, err := range tx.store.QueryIndex(tx.ctx, store.Names, store.ByOwner, store.Range{Part: store.OwnerPart(model.KindDomain, id)}) {
		if err != nil {
			return old, err
		}
		row, known := old.rows[e.Sort]
		if known {
			rows[e.Sort] = row
		}
		if !row.read.After(since) {
			unread = append(unread, e)
		}
	}
	if len(unread) > limit {
		slices.SortStableFunc(unread, func(a, b store.Entry) int { return rows[a.Sort].read.Compare(rows[b.Sort].read) })
		unread, complete = unread[:limit], time.Time{}
	}
	err := tx.readDirectoryRows(unread, rows)
	dir := directoryOf(rows)
	if err == nil {
		dir.complete = complete
	}
	tx.directories.set(id, dir)
	return dir, err
}

// readDirectoryRows goes past the attempt's own reads, which would keep every item.
func (tx *txn) readDirectoryRows(entries []store.Entry, into map[string]directoryRow) error {
	var mu sync.Mutex
	group, ctx := errgroup.WithContext(tx.ctx)
	group.SetLimit(directoryReaders)
	for batch := range slices.Chunk(entries, directoryBatch) {
		group.Go(func() error {
			items, err := tx.store.Get(ctx, keysOf(batch, func(e store.Entry) store.Key { return e.Key })...)
			mu.Lock()
			defer mu.Unlock()
			for i, it := range items {
				d, unreadable := store.Decode[model.Domain](it)
				err = cmp.Or(err, unreadable)
				if unreadable == nil && it.Exists() {
					into[batch[i].Sort] = directoryRow{d.Name, d.ROID, d.Registrant, d.Contacts, tx.now}
				}
			}
			return err
		})
	}
	return group.Wait()
}

func directoryOf(rows map[string]directoryRow) directory {
	dir := directory{rows: rows, names: make(map[model.ROID]names.Domain, len(rows)), roles: map[names.Handle]ContactRoles{}}
	for _, row := range rows {
		dir.names[row.roid] = row.name
		dir.roles[row.registrant] = ContactRoles{true, dir.roles[row.registrant].Others}
		for _, ref := range row.contacts {
			if has := dir.roles[ref.Handle]; !slices.Contains(has.Others, ref.Role) {
				dir.roles[ref.Handle] = ContactRoles{has.Registrant, append(has.Others, ref.Role)}
			}
		}
	}
	return dir
}
