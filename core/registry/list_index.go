package registry

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// summary is what the owner index knows of a domain, so that a registrar's
// domains can be counted and filtered without reading them.
type summary struct {
	name                            names.Domain
	expires                         time.Time
	transferring, deleted, hasHosts bool
}

func summarize(d model.Domain) summary {
	return summary{d.Name, d.Expires, d.Transfer.Pending(), d.Deleted(), len(d.Subordinates) > 0}
}

// sortKey is like "lypa.dp.ua 1831543200 t-h". A space sorts before every
// character of a name, so the order is that of the names.
func (s summary) sortKey() string {
	marks := []byte("tdh")
	for i, set := range []bool{s.transferring, s.deleted, s.hasHosts} {
		if !set {
			marks[i] = '-'
		}
	}
	return fmt.Sprintf("%s %d %s", s.name, s.expires.Unix(), marks)
}

func summaryOf(e store.Entry) summary {
	name, rest, _ := strings.Cut(e.Sort, " ")
	expiry, marks, _ := strings.Cut(rest, " ")
	seconds, _ := strconv.ParseInt(expiry, 10, 64) // Package verify reports a damaged key.
	has := func(mark string) bool { return strings.Contains(marks, mark) }
	return summary{names.Domain(name), time.Unix(seconds, 0), has("t"), has("d"), has("h")}
}

// expiresBy leaves out deleted domains, which cannot be renewed.
func (s summary) expiresBy(t time.Time) bool { return !s.deleted && !s.expires.After(t) }

// afterName returns a bound between the sort keys of a name and of the next, which is no key itself.
func afterName(name string) string { return name + "!" }

// serialEntries is about one of DynamoDB's pages.
const serialEntries = 5000

// indexSplits split the alphabet, so that a long index is read side by side.
var indexSplits = []string{"b", "c", "e", "g", "k", "m", "o", "r", "t", "v", "x"}

// listed yields the index entries of a registrar's objects that follow a name,
// in order. A reader that will soon stop gives a pageSize.
func (tx *txn) listed(kind model.Kind, after string, pageSize int) iter.Seq[store.Entry] {
	table := store.Names
	if kind == model.KindContact {
		table = store.Records
	}
	return func(yield func(store.Entry) bool) {
		last, n := after, 0
		// While a sort key changes, a walk can meet both the old and the new.
		once := func(e store.Entry) bool {
			repeated := e.Key.Name() == last
			last = e.Key.Name()
			return repeated || yield(e)
		}
		part := store.OwnerPart(kind, tx.by.Registrar)
		for e, err := range tx.store.QueryIndex(tx.ctx, table, store.ByOwner, store.Range{Part: part, From: afterName(after), PageSize: pageSize}) {
			if tx.fail(err); err != nil || !once(e) {
				return
			}
			if n++; n == serialEntries {
				rest, err := tx.restOfIndex(tx.ctx, table, part, last)
				tx.fail(err)
				slices.Values(rest)(once)
				return
			}
		}
	}
}

func (r *Registry) restOfIndex(ctx context.Context, table store.Table, part, after string) ([]store.Entry, error) {
	bounds := []string{afterName(after)}
	for _, letter := range indexSplits {
		if letter > after {
			bounds = append(bounds, afterName(letter))
		}
	}
	bounds = append(bounds, "")
	found := make([][]store.Entry, len(bounds)-1)
	group, ctx := errgroup.WithContext(ctx)
	for i := range found {
		group.Go(func() (err error) {
			found[i], err = store.Collect(r.store.QueryIndex(ctx, table, store.ByOwner, store.Range{Part: part, From: bounds[i], To: bounds[i+1]}))
			return err
		})
	}
	err := group.Wait()
	return slices.Concat(found...), err
}
