package registry

import (
	"context"
	"iter"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
)

// The sizes of a page.
const (
	DefaultPage = 50
	MaxPage     = 1000
)

// ListQuery asks for a page of the caller's objects.
type ListQuery struct {
	// Search is a part of a name, in A-labels or U-labels, or of a handle.
	Search string
	// After is the Next of the page before.
	After string
	// Limit, if 0, is DefaultPage. It is cut to MaxPage.
	Limit int
	// ExpiringBy and PendingTransfer filter domains. The first leaves out deleted ones.
	ExpiringBy      time.Time
	PendingTransfer bool
}

// Page is a part of a list. Only an empty Next marks the last: a page is short
// when objects have just left the list.
type Page[T any] struct {
	Items []T
	Next  string
}

func pageLimit(limit int) int {
	if limit <= 0 {
		return DefaultPage
	}
	return min(limit, MaxPage)
}

func (q ListQuery) finds(name string) bool {
	return strings.Contains(name, q.Search) || strings.Contains(name, "xn--") && strings.Contains(names.Domain(name).Unicode(), q.Search)
}

func (q ListQuery) admits(s summary) bool {
	return (q.ExpiringBy.IsZero() || s.expiresBy(q.ExpiringBy)) && (!q.PendingTransfer || s.transferring)
}

// found yields the names that the index lists for a query.
func (tx *txn) found(kind model.Kind, q ListQuery) iter.Seq[string] {
	pageSize := 0
	if q == (ListQuery{After: q.After, Limit: q.Limit}) {
		pageSize = q.Limit + 1
	}
	return func(yield func(string) bool) {
		for e := range tx.listed(kind, q.After, pageSize) {
			if name := e.Key.Name(); (kind != model.KindDomain || q.admits(summaryOf(e))) && q.finds(name) && !yield(name) {
				return
			}
		}
	}
}

// page takes a page of names from find, and has read fetch those alone.
func page[N ~string, T any](ctx context.Context, r *Registry, by Caller, q ListQuery, find func(*txn, ListQuery) iter.Seq[string], read func(*txn, []N) []T) (Page[T], error) {
	q.Search, q.Limit = norm.NFC.String(strings.ToLower(strings.TrimSuffix(strings.TrimSpace(q.Search), "."))), pageLimit(q.Limit)
	if err := model.CheckText(q.Search); err != nil {
		return Page[T]{}, refusal.New(refusal.Malformed, "the search: %v", err)
	}
	if model.CheckText(q.After) != nil || !model.IsASCII(q.After) {
		return Page[T]{}, refusal.New(refusal.Malformed, "the list has no such page; start from the first")
	}
	return look(ctx, r, by, nil, func(tx *txn) (p Page[T], _ error) {
		if _, err := tx.caller(toRead); err != nil {
			return p, err
		}
		var chosen []N
		for name := range find(tx, q) {
			if len(chosen) == q.Limit {
				p.Next = string(chosen[q.Limit-1])
				break
			}
			chosen = append(chosen, N(name))
		}
		p.Items = read(tx, chosen)
		return p, nil
	})
}

// ListDomains returns a page of the caller's domains, by name.
func (r *Registry) ListDomains(ctx context.Context, by Caller, q ListQuery) (Page[model.Domain], error) {
	find := func(tx *txn, q ListQuery) iter.Seq[string] { return tx.found(model.KindDomain, q) }
	return page(ctx, r, by, q, find, func(tx *txn, list []names.Domain) []model.Domain { return tx.ownDomains(list, q) })
}

// ownDomains reads domains that the index lists, and keeps those that still answer the query.
func (tx *txn) ownDomains(list []names.Domain, q ListQuery) []model.Domain {
	tx.fetch(keysOf(list, store.DomainKey)...)
	var own []model.Domain
	hosts := map[store.Key]bool{}
	var keys []store.Key
	for _, name := range list {
		if d, err := tx.storedDomain(name); err == nil && d.Sponsor == tx.by.Registrar && q.admits(summarize(d)) {
			own = append(own, d)
			for _, key := range hostKeys(d) {
				if !hosts[key] {
					hosts[key], keys = true, append(keys, key)
				}
			}
		}
	}
	tx.fetch(keys...)
	for i, d := range own {
		own[i].NameServers, own[i].Auth = slices.DeleteFunc(d.NameServers, tx.isDead), tx.shownCode(d.Auth)
	}
	return own
}

// ListContacts returns a page of the caller's contacts, by handle.
func (r *Registry) ListContacts(ctx context.Context, by Caller, q ListQuery) (Page[model.Contact], error) {
	find := func(tx *txn, q ListQuery) iter.Seq[string] {
		q.Search = strings.TrimSuffix(q.Search, "-"+strings.ToLower(r.policy.Source))
		return tx.found(model.KindContact, q)
	}
	return page(ctx, r, by, q, find, func(tx *txn, list []names.Handle) (own []model.Contact) {
		tx.fetch(keysOf(list, store.ContactKey)...)
		for _, handle := range list {
			if c, err := tx.contact(handle); err == nil && c.Sponsor == by.Registrar {
				c.Auth = tx.shownCode(c.Auth)
				own = append(own, c)
			}
		}
		return own
	})
}

// ListHosts returns a page of the caller's hosts: those under its domains,
// domain by domain, and then the external ones, by name.
func (r *Registry) ListHosts(ctx context.Context, by Caller, q ListQuery) (Page[model.Host], error) {
	return page(ctx, r, by, q, (*txn).foundHosts, func(tx *txn, list []names.Host) (own []model.Host) {
		tx.fetch(keysOf(list, store.HostKey)...)
		for _, name := range list {
			if h, err := tx.hostWithSponsor(name); err == nil && h.Sponsor == by.Registrar {
				own = append(own, h)
			}
		}
		return own
	})
}

func (tx *txn) foundHosts(q ListQuery) iter.Seq[string] {
	return func(yield func(string) bool) {
		if parent := tx.policy.ParentOf(names.Host(q.After)); q.After == "" || parent != "" {
			for name := range tx.subordinates(parent, names.Host(q.After), min(q.Limit+1, listBatch)) {
				if q.finds(string(name)) && !yield(string(name)) {
					return
				}
			}
			q.After = ""
		}
		tx.found(model.KindHost, q)(yield)
	}
}

// subordinates yields the caller's subordinate hosts that follow one of the
// domain first. It reads only domains that have hosts, a batch at a time.
func (tx *txn) subordinates(first names.Domain, after names.Host, batch int) iter.Seq[names.Host] {
	return func(yield func(names.Host) bool) {
		var parents []names.Domain
		if first != "" {
			parents = append(parents, first)
		}
		flush := func() bool {
			tx.fetch(keysOf(parents, store.DomainKey)...)
			for _, name := range parents {
				d, _ := tx.storedDomain(name)
				for _, host := range slices.Sorted(slices.Values(d.Subordinates)) {
					if d.Sponsor == tx.by.Registrar && (name != first || host > after) && !yield(host) {
						return false
					}
				}
			}
			parents = nil
			return true
		}
		for e := range tx.listed(model.KindDomain, string(first), 0) {
			if s := summaryOf(e); s.hasHosts {
				parents = append(parents, s.name)
			}
			if len(parents) >= batch && !flush() {
				return
			}
		}
		flush()
	}
}
