package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// InspectContact shows the operator a whole contact, but for its auth code.
func (r *Registry) InspectContact(ctx context.Context, by model.Actor, handle names.Handle) (model.Contact, error) {
	return query(ctx, r, by, []store.Key{store.ContactKey(handle)}, func(tx *txn) (model.Contact, error) {
		if err := tx.requireOperator(); err != nil {
			return model.Contact{}, err
		}
		c, err := tx.contact(handle)
		c.Auth = ""
		return c, err
	})
}
