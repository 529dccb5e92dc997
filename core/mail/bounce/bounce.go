// Package bounce keeps what mail systems report about the addresses that the
// registry writes to: bounces and complaints.
package bounce

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"dpnic/core/model"
	"dpnic/core/store"
)

// Kind is a kind of report.
type Kind string

// The kinds.
const (
	// Transient is a bounce that the next message may not meet, as from a full mailbox.
	Transient Kind = "transient"
	// Rejected is a refusal of one message, which says nothing against the address.
	Rejected  Kind = "rejected"
	Permanent Kind = "permanent"
	Complaint Kind = "complaint"
)

// Report is one bounce or complaint.
type Report struct {
	// ID is the same each time that the report arrives.
	ID   string    `json:"id"`
	Kind Kind      `json:"kind"`
	At   time.Time `json:"at"`
	// Detail is in another server's words.
	Detail string `json:"detail,omitempty"`
}

// Entry is what is known of an address. It is stored under store.BounceKey.
type Entry struct {
	Address model.Email `json:"address"`
	// Stopped is when the address first complained or bounced for good.
	Stopped time.Time `json:"stopped,omitzero"`
	// Reports are the latest, in order of arrival.
	Reports []Report `json:"reports"`
}

const (
	maxReports = 20
	maxRunes   = 300
	// keepTransient is how long an address that is not stopped stays listed.
	keepTransient = 30 * 24 * time.Hour
)

// Record notes a report. It returns false for one that it has already.
func Record(ctx context.Context, s store.Store, address model.Email, r Report) (fresh bool, err error) {
	r.ID, r.Detail, r.At = fmt.Sprintf("%.*s", maxRunes, r.ID), fmt.Sprintf("%.*s", maxRunes, r.Detail), r.At.UTC()
	err = store.Retry(ctx, func() error {
		it, e, err := read(ctx, s, address)
		fresh = err == nil && !slices.ContainsFunc(e.Reports, func(old Report) bool { return old.ID == r.ID && old.Kind == r.Kind })
		if !fresh {
			return err
		}
		e.Address = model.Email(strings.ToLower(string(address)))
		e.Reports = append(e.Reports[max(0, len(e.Reports)-maxReports+1):], r)
		if (r.Kind == Permanent || r.Kind == Complaint) && e.Stopped.IsZero() {
			e.Stopped = r.At
		}
		body, err := store.Encode(e)
		if err != nil {
			return err
		}
		if e.Stopped.IsZero() {
			body.Expires = r.At.Add(keepTransient).Truncate(time.Second)
		}
		return s.Commit(ctx, store.Write{Key: it.Key, If: store.Unchanged(it), Body: body})
	})
	if err != nil {
		return false, fmt.Errorf("record a report: %w", err)
	}
	return fresh, nil
}

// Find returns an address's entry, which is zero if nothing was reported.
func Find(ctx context.Context, s store.Store, address model.Email) (Entry, error) {
	_, e, err := read(ctx, s, address)
	return e, err
}

// List returns every entry, in order of address.
func List(ctx context.Context, s store.Store) ([]Entry, error) {
	all, err := store.Collect(store.Values[Entry](ctx, s, store.Records, store.Range{Part: store.BouncesPart}))
	slices.SortFunc(all, func(a, b Entry) int { return strings.Compare(string(a.Address), string(b.Address)) })
	return all, err
}

// Clear forgets an address.
func Clear(ctx context.Context, s store.Store, address model.Email) error {
	return store.Retry(ctx, func() error {
		return s.Commit(ctx, store.Write{Key: store.BounceKey(address), Delete: true})
	})
}

func read(ctx context.Context, s store.Store, address model.Email) (store.Item, Entry, error) {
	it, err := store.GetOne(ctx, s, store.BounceKey(address))
	e, decodeErr := store.Decode[Entry](it)
	return it, e, errors.Join(err, decodeErr)
}
