package policy

import (
	"regexp"

	"dpnic/core/model"
	"dpnic/core/model/refusal"
)

// CheckDetails refuses personal data that no contact can have, whatever the interface.
func CheckDetails(d model.ContactDetails) error {
	if d.Int.IsZero() && d.Loc.IsZero() {
		return refusal.New(refusal.Missing, "contact-no-postal", "a contact needs a name and an address; give them")
	}
	if d.Email == "" {
		return refusal.New(refusal.Missing, "contact-no-email", "a contact needs a mail address; give one")
	}
	for _, form := range []model.Postal{d.Int, d.Loc} {
		if !form.IsZero() && form.Name == "" && form.Organization == "" {
			return refusal.New(refusal.Missing, "contact-no-name", "a contact needs a person's or an organization's name; give one")
		}
		if len(form.Street) > model.MaxStreetLines {
			return refusal.New(refusal.TooMany, "street-too-long", "an address has at most %d street lines; join some", model.MaxStreetLines)
		}
		for _, text := range form.Texts() {
			if err := model.CheckText(text); err != nil {
				return err
			}
		}
	}
	for _, text := range d.Int.Texts() {
		if !model.IsASCII(text) {
			return refusal.New(refusal.Malformed, "int-form-not-ascii", "%q is not ASCII, which the int postal form must be; put it in the loc form", text)
		}
	}
	return nil
}

var countryCode = regexp.MustCompile(`^[A-Z]{2}$`)

// CheckCountry refuses what is not a country code in capitals.
func CheckCountry(code string) error {
	if !countryCode.MatchString(code) {
		return refusal.New(refusal.Malformed, "country-malformed", "%.20q is not a country code; write two capital letters, like UA", code)
	}
	return nil
}

// CheckPostal refuses a postal form, stated part by part, that lacks a name, a
// city or a country (.UA §7.2). old is the form that it replaces, if any: one
// that was made by mail may go on without what it never had.
func CheckPostal(form, old model.Postal) error {
	if !form.IsZero() && form.Name == "" && (old.IsZero() || old.Name != "") {
		return refusal.New(refusal.Missing, "postal-no-name", "a postal form needs a name, that of a person or a role; give one, or leave the whole form out")
	}
	return CheckPostalAddress(form, old)
}

// CheckPostalAddress is CheckPostal for an address that is stated without its name.
func CheckPostalAddress(form, old model.Postal) error {
	lacks := func(now, before string) bool { return now == "" && (old.IsZero() || before != "") }
	switch {
	case form.IsZero():
	case lacks(form.City, old.City), lacks(form.Country, old.Country):
		return refusal.New(refusal.Missing, "postal-no-city", "a postal address needs a city and a country; give both")
	case form.Country != old.Country:
		return CheckCountry(form.Country)
	}
	return nil
}
