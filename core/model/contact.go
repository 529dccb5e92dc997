package model

import (
	"slices"

	"dpnic/core/model/names"
)

// Contact is a person or an organization.
type Contact struct {
	Handle  names.Handle    `json:"handle"`
	ROID    ROID            `json:"roid"`
	Sponsor names.Registrar `json:"sponsor"`
	ContactDetails
	// Disclosed are the fields that the registrar asks to publish.
	Disclosed Disclosure `json:"disclosed,omitempty"`
	// Consent says that the operator holds this person's consent to publication.
	Consent  bool     `json:"consent,omitempty"`
	Statuses Statuses `json:"statuses,omitempty"`
	Auth     AuthCode `json:"auth,omitempty"`
	Stamps
	// Links counts the domains that use the contact. It is the item's counter.
	Links int64 `json:"-"`
}

// ContactDetails is a contact's personal data. It has one or both postal forms.
type ContactDetails struct {
	Int   Postal `json:"int,omitzero"` // in ASCII
	Loc   Postal `json:"loc,omitzero"` // in any script
	Phone Phone  `json:"phone,omitempty"`
	Fax   Phone  `json:"fax,omitempty"`
	Email Email  `json:"email"`
}

// Postal is a name and an address. By mail the whole address is in Street.
type Postal struct {
	Name         string   `json:"name,omitempty"`
	Organization string   `json:"organization,omitempty"`
	Street       []string `json:"street,omitempty"`
	City         string   `json:"city,omitempty"`
	Province     string   `json:"province,omitempty"`
	PostalCode   string   `json:"postalCode,omitempty"`
	Country      string   `json:"country,omitempty"`
}

// IsZero reports whether the form is absent.
func (p Postal) IsZero() bool {
	return !slices.ContainsFunc(p.Texts(), func(s string) bool { return s != "" })
}

// Texts returns every value of the form.
func (p Postal) Texts() []string {
	return append([]string{p.Name, p.Organization, p.City, p.Province, p.PostalCode, p.Country}, p.Street...)
}

// AllStatuses returns the stored and the derived statuses.
func (c Contact) AllStatuses() Statuses { return c.Statuses.withLinks(c.Links) }

// Disclosure is a set of a contact's fields.
type Disclosure uint16

// The fields that can be disclosed one by one (RFC 5733 §2.9). The values are stored.
const (
	DiscloseIntName Disclosure = 1 << iota
	DiscloseIntOrganization
	DiscloseIntAddress
	DiscloseLocName
	DiscloseLocOrganization
	DiscloseLocAddress
	DisclosePhone
	DiscloseFax
	DiscloseEmail

	DiscloseAll = DiscloseEmail<<1 - 1
)

// Has reports whether the set holds a field.
func (d Disclosure) Has(field Disclosure) bool { return d&field != 0 }

// Names returns the fields in the set, by their keys in WHOIS.
func (d Disclosure) Names() (all []string) {
	for bit, name := range []string{"person", "organization", "address", "person-loc", "organization-loc", "address-loc", "phone", "fax", "e-mail"} {
		if d.Has(1 << bit) {
			all = append(all, name)
		}
	}
	return all
}
