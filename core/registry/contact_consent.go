package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/store"
)

// RecordConsent records that a person has agreed to the publication of their
// data, or has withdrawn that (DP.UA §3.2). The registrar still chooses the fields.
func (r *Registry) RecordConsent(ctx context.Context, by Caller, handle names.Handle, given bool) (model.Contact, error) {
	return change(ctx, r, by, []store.Key{store.ContactKey(handle)}, func(tx *txn) (model.Contact, error) {
		if err := tx.requireOperator(); err != nil {
			return model.Contact{}, err
		}
		c, err := tx.contact(handle)
		if err != nil || c.Consent == given {
			return c, err
		}
		c.Consent = given
		c = tx.saveContact(c, model.Changed)
		if given {
			tx.announceContact(c, model.Changed, phrase.New("consent-recorded", "The contact %s has consented to publication, as the registry's operator has recorded.", c.Handle))
		} else {
			tx.announceContact(c, model.Changed, phrase.New("consent-withdrawn", "The contact %s no longer consents to publication, as the registry's operator has recorded.", c.Handle))
		}
		return c, nil
	})
}
