package legacy

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"dpnic/core/frontend/autodbm/request"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
)

func (o *object) readContact() {
	c := model.Contact{Handle: one(o, o.policy.ParseHandle, "contact")}
	if c.Handle == names.AutoHandle {
		o.errorf(o.at, "contact: AUTONIC asks for a handle, and cannot be one")
	}
	c.ROID, c.Sponsor, c.Auth, c.Stamps = o.roid(model.KindContact), o.sponsor(), o.auth(), o.stamps()
	c.Statuses = o.ownStatuses(model.KindContact)
	o.sortByScript()
	c.Int, c.Loc = o.readPostal(""), o.readPostal("-loc")
	if !c.Loc.IsZero() && c.Loc.Name+c.Loc.Organization == "" {
		c.Loc.Name, c.Loc.Organization = c.Int.Name, c.Int.Organization
	}
	// What WHOIS shows for a hidden address would forward to itself.
	o.fields = slices.DeleteFunc(o.fields, func(f field) bool {
		return f.key == "e-mail" && (policy.IsWebAddress(f.value) || o.policy.ProxyAddress(c.Handle).Same(model.Email(f.value)))
	})
	c.Phone, c.Fax, c.Email = firstOf(o, model.ParsePhone, "phone"), firstOf(o, model.ParsePhone, "fax"), firstOf(o, model.ParseEmail, "e-mail")

	saysPrivate, saysDisclose := o.has("private"), o.has("disclose")
	private, disclose := one(o, parseFlag, "private"), one(o, parseFlag, "disclose")
	if saysPrivate && saysDisclose && private == disclose {
		o.errorf(o.at, "private and disclose contradict each other; keep one of them")
	} else if disclose || saysPrivate && !private {
		c.Disclosed = model.DiscloseAll
	}
	c.Consent = one(o, parseFlag, "consent")

	for _, text := range slices.Concat(c.Int.Street, c.Loc.Street) {
		o.check(field{at: o.at, key: "address"}, model.CheckText(text))
	}
	if err := policy.CheckDetails(c.ContactDetails); refusal.KindOf(err) == refusal.Missing {
		o.warnf(o.at, "contact %s is kept, but its registrar must complete it: %v", c.Handle, err)
	}
	o.standIn(&c)
	keep(o, o.contacts, model.KindContact, c.Handle, c)
}

// noName is the name of a contact that the files give none.
const noName = "unknown"

// standIn supplies the name and the e-mail that EPP's schema requires (RFC 5733 §4).
// The proxy forwards nothing to its own domain, so that address reaches nobody.
func (o *object) standIn(c *model.Contact) {
	if c.Int.Name+c.Int.Organization+c.Loc.Name+c.Loc.Organization == "" {
		if !c.Loc.IsZero() {
			c.Loc.Name = noName
		}
		if c.Loc.IsZero() || !c.Int.IsZero() {
			c.Int.Name = noName
		}
	}
	c.Email = cmp.Or(c.Email, o.policy.ProxyAddress(c.Handle))
}

var postalKeys = []key{"person", "organization", "address", "city", "province", "postal-code", "country"}

// sortByScript gives -loc to the values that belong in the local form. That is
// all of them, unless there are two forms and the ASCII one has a name.
func (o *object) sortByScript() {
	var asciiName, foreign, twoForms bool
	for _, f := range o.fields {
		twoForms = twoForms || strings.HasSuffix(string(f.key), "-loc")
		foreign = foreign || slices.Contains(postalKeys, f.key) && !model.IsASCII(f.value)
		asciiName = asciiName || (f.key == "person" || f.key == "organization") && model.IsASCII(f.value)
	}
	allLocal := twoForms && !asciiName || foreign && !twoForms
	for i, f := range o.fields {
		if slices.Contains(postalKeys, f.key) && (allLocal || !model.IsASCII(f.value)) {
			o.fields[i].key += "-loc"
		}
	}
}

func (o *object) readPostal(suffix key) model.Postal {
	text := func(k key) string { return one(o, parseText, k+suffix) }
	p := model.Postal{Name: text("person"), Organization: text("organization"), City: text("city"), Province: text("province"), PostalCode: text("postal-code")}
	for _, f := range o.all("address" + suffix) {
		p.Street = request.AddStreetLine(p.Street, f.value)
	}
	// A country's name, unlike its code, is one more line of the address.
	if country := text("country"); policy.CheckCountry(strings.ToUpper(country)) == nil {
		p.Country = strings.ToUpper(country)
	} else if country != "" {
		p.Street = request.AddStreetLine(p.Street, country)
	}
	return p
}

// firstOf reads a field of which older registries allowed several.
func firstOf[T ~string](o *object, parse func(string) (T, error), k key) (value T) {
	for _, f := range o.all(k) {
		for _, item := range strings.FieldsFunc(f.value, func(r rune) bool { return strings.ContainsRune(",;|", r) }) {
			f.value = strings.TrimSpace(item)
			if v, err := parse(f.value); value == "" && o.check(f, err) {
				value = v
			} else if value != "" && v != value {
				o.warnf(f.at, "%s: only the first is used, and the object's history keeps the rest", k)
				o.note(f)
			}
		}
	}
	return value
}

func (o *object) readRegistrar() {
	r := account{Registrar: policy.NewRegistrar(one(o, o.policy.ParseRegistrar, "registrar"))}
	text := func(keys ...key) string { return one(o, parseText, keys...) }
	r.Organization, r.OrganizationLoc, r.City = text("organization"), text("organization-loc"), text("city", "city-loc")
	r.URL, r.Country, r.Contract, r.ProxyTemplate = text("url"), strings.ToUpper(text("country")), text("contract"), text("proxy-template")
	r.Email, r.AbuseEmail = firstOf(o, model.ParseEmail, "e-mail"), firstOf(o, model.ParseEmail, "abuse-email")
	r.AbusePhone = firstOf(o, model.ParsePhone, "abuse-phone")
	r.Blocked, r.AutoBlock = one(o, parseFlag, "blocked") || r.ID == o.policy.Pseudo(), one(o, parseFlag, "auto-block")
	r.Balance = one(o, parseMoney, "balance")
	stamps := o.stamps()
	r.Created, r.Updated = stamps.Created, stamps.Updated
	if until := one(o, func(s string) (time.Time, error) { return o.options.parseTime(s, false) }, "contract-until"); !until.IsZero() {
		r.ContractUntil = calendar.DateOf(until)
	}
	keep(o, o.registrars, model.KindRegistrar, r.ID, r)
}

// completeRegistrar checks one that is new here. WHOIS shows no address for notices.
func (im *Import) completeRegistrar(e *entry[account]) {
	r := &e.Value.Registrar
	if r.Email == "" && r.AbuseEmail != "" {
		r.Email = r.AbuseEmail
		im.warnf(e.at, "%s has no e-mail, so its notices will go to its abuse-email", r.ID)
	}
	r.Created = cmp.Or(r.Created, im.now)
	if err := im.registry.Policy().CheckRegistrar(*r); err != nil {
		im.errorf(e.at, "%s: %v", r.ID, err)
	}
}
