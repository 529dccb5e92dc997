package registry

import (
	"context"
	"iter"
	"strings"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// ListContacts returns a page of the caller's contacts, by handle.
func (r *Registry) ListContacts(ctx context.Context, by model.Actor, q ListQuery) (Page[model.Contact], error) {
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
