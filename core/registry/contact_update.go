package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/store"
)

// ContactUpdate changes parts of a contact. What is nil stays, and an empty value clears.
type ContactUpdate struct {
	Handle     names.Handle
	Int, Loc   PostalUpdate
	Phone, Fax *model.Phone
	Email      *model.Email
	Auth       *model.AuthCode
	Disclosure DisclosureChange
	Statuses   StatusChange
}

// PostalUpdate changes one postal form, or adds it.
type PostalUpdate struct {
	Name, Organization *string
	// Address replaces the whole address. Its own Name and Organization are not read.
	Address *model.Postal
}

func (u PostalUpdate) apply(old model.Postal) model.Postal {
	form := orKeep(u.Address, old)
	form.Name, form.Organization = orKeep(u.Name, old.Name), orKeep(u.Organization, old.Organization)
	return form
}

// UpdateContact changes one of the caller's contacts.
func (r *Registry) UpdateContact(ctx context.Context, by Caller, req ContactUpdate) (model.Contact, error) {
	return change(ctx, r, by, []store.Key{store.ContactKey(req.Handle)}, func(tx *txn) (model.Contact, error) {
		return tx.editContact(req.Handle, req.Disclosure, func(c *model.Contact) error {
			c.Int, c.Loc = req.Int.apply(c.Int), req.Loc.apply(c.Loc)
			c.Phone, c.Fax, c.Email = orKeep(req.Phone, c.Phone), orKeep(req.Fax, c.Fax), orKeep(req.Email, c.Email)
			c.Auth, c.Statuses = orKeep(req.Auth, c.Auth), req.Statuses.apply(c.Statuses)
			return policy.CheckOwnStatuses(model.KindContact, req.Statuses.all())
		})
	})
}
