package rpsl

import (
	"fmt"

	"dpnic/core/model"
	"dpnic/core/model/fields"
	"dpnic/core/policy"
)

// These records are for the operator, never for the public.

// RegistrarSettings writes all of a registrar's settings but its passwords, which it counts.
func RegistrarSettings(reg model.Registrar) (r Record) {
	for _, v := range fields.OfRegistrar(reg) {
		Add(&r, string(v.Field), v.Text)
	}
	return r
}

// ContactSettings writes a whole contact, and what of it is meant to be published.
func ContactSettings(p *policy.Policy, c model.Contact) Record {
	r := Contact(p, policy.ContactView{Contact: c})
	Add(&r, "disclose", c.Disclosed.Names()...)
	if c.Consent {
		Add(&r, "consent", "yes")
	}
	return r
}

func addAll[T fmt.Stringer](r *Record, key string, values ...T) {
	for _, v := range values {
		Add(r, key, v.String())
	}
}
