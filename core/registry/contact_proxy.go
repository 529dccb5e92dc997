package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
)

// ProxiedAddress returns a contact's hidden address, for the privacy proxy alone.
// It returns "" unless the public is shown the registry's proxy address for it.
func (r *Registry) ProxiedAddress(ctx context.Context, by model.Actor, handle names.Handle) (model.Email, error) {
	if err := by.CheckReadsAll(); err != nil {
		return "", err
	}
	address, err := query(ctx, r, by, []store.Key{store.ContactKey(handle)}, func(tx *txn) (model.Email, error) {
		shown, err := tx.publicContact(handle)
		if err != nil || !tx.policy.ProxyAddress(handle).Same(model.Email(shown.Proxy)) {
			return "", err
		}
		c, err := tx.contact(handle)
		return c.Email, err
	})
	if refusal.Is(err) {
		return "", nil
	}
	return address, err
}
