package registry

import (
	"context"
	"iter"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// Domains yields a registrar's domains by name, as they are stored. One made in
// the last moment may be missing, since the list comes from an index.
func (r *Registry) Domains(ctx context.Context, by model.Actor, id names.Registrar) iter.Seq2[model.Domain, error] {
	return owned(ctx, r, by, id, model.KindDomain, func(d *model.Domain) (names.Registrar, *model.AuthCode) { return d.Sponsor, &d.Auth })
}

// Contacts yields a registrar's contacts by handle, likewise.
func (r *Registry) Contacts(ctx context.Context, by model.Actor, id names.Registrar) iter.Seq2[model.Contact, error] {
	return owned(ctx, r, by, id, model.KindContact, func(c *model.Contact) (names.Registrar, *model.AuthCode) { return c.Sponsor, &c.Auth })
}

// listBatch is as many keys as DynamoDB reads in one call.
const listBatch = 100

// owned re-reads what the index lists, since an object may have left the registrar.
func owned[T any](ctx context.Context, r *Registry, by model.Actor, id names.Registrar, kind model.Kind, sponsorAndCode func(*T) (names.Registrar, *model.AuthCode)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var keys []store.Key
		flush := func() bool {
			values, err := query(ctx, r, by, append(keys, store.RegistrarKey(id)), func(tx *txn) (values []T, err error) {
				for _, key := range keys {
					value, ok := decode[T](tx, tx.stored(key))
					if sponsor, code := sponsorAndCode(&value); ok && sponsor == id {
						*code = tx.shownCode(*code)
						values = append(values, value)
					}
				}
				_, err = tx.readableRegistrar(id)
				return values, err
			})
			keys = keys[:0]
			if err != nil {
				yield(*new(T), err)
				return false
			}
			for _, value := range values {
				if !yield(value, nil) {
					return false
				}
			}
			return true
		}
		for entry, err := range r.indexed(ctx, kind, id, "", scanPage) {
			if err != nil {
				yield(*new(T), err)
				return
			}
			if keys = append(keys, entry.Key); len(keys) == listBatch && !flush() {
				return
			}
		}
		flush()
	}
}
