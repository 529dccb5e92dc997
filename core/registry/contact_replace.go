package registry

import (
	"cmp"
	"context"
	"slices"

	"dpnic/core/model"
	"dpnic/core/model/fields"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/policy"
	"dpnic/core/store"
)

// ReplaceContact makes a contact what the spec says, as mail's MODIFY does.
// What the spec leaves out is cleared, except statuses and disclosure.
func (r *Registry) ReplaceContact(ctx context.Context, by Caller, spec ContactSpec) (model.Contact, error) {
	return change(ctx, r, by, []store.Key{store.ContactKey(spec.Handle)}, func(tx *txn) (model.Contact, error) {
		return tx.editContact(spec.Handle, func(c *model.Contact) error {
			c.ContactDetails, c.Auth, c.Disclosed = spec.ContactDetails, spec.Auth, spec.Disclosure.apply(c.Disclosed)
			return nil
		})
	})
}

// editContact applies an edit to one of the caller's contacts, if its statuses allow.
func (tx *txn) editContact(handle names.Handle, edit func(*model.Contact) error) (model.Contact, error) {
	before, err := tx.sponsoredContact(handle)
	if err != nil {
		return before, err
	}
	c, _ := tx.contact(handle)
	if err := edit(&c); err != nil {
		return c, err
	}
	if err := tx.permitsEdit("contact "+string(handle), before.Statuses, c.Statuses, fields.Diff(fields.OfContact(before), fields.OfContact(c))); err != nil {
		return c, err
	}
	if err := cmp.Or(policy.CheckDetails(c.ContactDetails), c.Auth.CheckNew()); err != nil {
		return c, err
	}
	// Consent is one person's, and does not pass to whoever takes the handle over.
	if c.Consent && len(without(personNames(c), personNames(before))) > 0 {
		c.Consent = false
		tx.warn(phrase.New("consent-lapsed", "the name has changed, so the consent to publication has lapsed"))
	}
	c = tx.saveContact(c, model.Changed)
	tx.announceContact(c, model.Changed, phrase.New("contact-changed", "The contact %s has been changed.", c.Handle))
	return c, nil
}

func personNames(c model.Contact) []string {
	return slices.DeleteFunc([]string{c.Int.Name, c.Loc.Name}, func(name string) bool { return name == "" })
}
