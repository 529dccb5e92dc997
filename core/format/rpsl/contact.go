package rpsl

import (
	"slices"
	"strings"
	"unicode"

	"dpnic/core/model"
	"dpnic/core/policy"
)

// Contact writes a contact as one reader may see it.
func Contact(p *policy.Policy, c policy.ContactView) Record {
	var r Record
	shown := func(field model.Disclosure, value string) string {
		if c.Withheld.Has(field) {
			return policy.NotPublished
		}
		return value
	}
	texts := postal{&r, p.LocByScript}
	Add(&r, "contact-id", c.Handle)
	texts.add("person", intForm, shown(model.DiscloseIntName, c.Int.Name))
	texts.add("person", locForm, shown(model.DiscloseLocName, c.Loc.Name))
	texts.add("organization", intForm, shown(model.DiscloseIntOrganization, c.Int.Organization))
	texts.add("organization", locForm, shown(model.DiscloseLocOrganization, c.Loc.Organization))
	texts.add("e-mail", intForm, string(c.Email), c.Proxy)
	texts.addAddress(intForm, c.Int, shown(model.DiscloseIntAddress, ""))
	texts.addAddress(locForm, c.Loc, shown(model.DiscloseLocAddress, ""))
	Add(&r, "phone", shown(model.DisclosePhone, string(c.Phone)))
	Add(&r, "fax", shown(model.DiscloseFax, string(c.Fax)))
	Add(&r, "mnt-by", c.Sponsor)
	Add(&r, "status", c.AllStatuses()...)
	addStamps(&r, c.Stamps)
	Add(&r, "source", p.Source)
	return r
}

type form bool

const (
	intForm form = false
	locForm form = true
)

// postal adds the values whose key may take the suffix -loc.
type postal struct {
	record   *Record
	byScript bool
}

func (p postal) add(key string, f form, values ...string) {
	before := *p.record
	for _, v := range values {
		line := Line{key, v}
		if p.isLoc(line, f) {
			line.Key += "-loc"
		}
		// By script, both forms can give the same line.
		if !slices.Contains(before, line) {
			Add(p.record, line.Key, line.Value)
		}
	}
}

func (p postal) isLoc(line Line, f form) bool {
	switch {
	case !p.byScript:
		return f == locForm
	case f == locForm && line.Value == policy.NotPublished:
		// Under the key of a published value, it would read as more of that value.
		return slices.ContainsFunc(*p.record, func(l Line) bool { return l.Key == line.Key && l != line })
	}
	return strings.ContainsFunc(line.Value, isCyrillic)
}

func (p postal) addAddress(f form, a model.Postal, withheld string) {
	p.add("address", f, slices.Concat(a.Street, []string{a.City, a.Province, withheld})...)
	p.add("postal-code", f, a.PostalCode)
	p.add("country", f, a.Country)
}

func isCyrillic(r rune) bool { return unicode.Is(unicode.Cyrillic, r) }
