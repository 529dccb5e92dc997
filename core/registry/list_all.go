package registry

import (
	"context"
	"iter"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// Domains yields the caller's domains by name, as they are stored. One made in
// the last moment may be missing, since the list comes from an index.
func (r *Registry) Domains(ctx context.Context, by Caller) iter.Seq2[model.Domain, error] {
	return owned(ctx, r, by, store.Names, model.KindDomain, func(d model.Domain) names.Registrar { return d.Sponsor })
}

// Contacts yields the caller's contacts by handle, likewise.
func (r *Registry) Contacts(ctx context.Context, by Caller) iter.Seq2[model.Contact, error] {
	return owned(ctx, r, by, store.Records, model.KindContact, func(c model.Contact) names.Registrar { return c.Sponsor })
}

// listBatch is as many keys as DynamoDB reads in one call.
const listBatch = 100

// owned re-reads what the index lists, since an object may have left the registrar.
func owned[T any](ctx context.Context, r *Registry, by Caller, table store.Table, kind model.Kind, sponsor func(T) names.Registrar) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var keys []store.Key
		flush := func() bool {
			values, err := query(ctx, r, by, keys, func(tx *txn) (values []T, err error) {
				for _, key := range keys {
					if value, ok := decode[T](tx, tx.stored(key)); ok && sponsor(value) == by.Registrar {
						values = append(values, value)
					}
				}
				_, err = tx.caller(toRead)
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
		for entry, err := range r.store.QueryIndex(ctx, table, store.ByOwner, store.Range{Part: store.OwnerPart(kind, by.Registrar)}) {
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
