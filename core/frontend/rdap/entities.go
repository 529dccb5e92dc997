package rdap

import (
	"cmp"
	"slices"

	"dpnic/core/model"
	"dpnic/core/policy"
)

func (a *answer) registrar(reg model.Registrar) object {
	o := a.reference(string(reg.ID), roleRegistrar)
	o.Card = newCard()
	o.Card.addName(cmp.Or(reg.Organization, reg.OrganizationLoc, string(reg.ID)), reg.OrganizationLoc)
	o.Card.addTexts("kind", "org")
	o.Card.addAddress(model.Postal{City: reg.City, Country: reg.Country})
	o.Card.addURI("url", reg.URL)
	if reg.AbuseEmail != "" || reg.AbusePhone != "" {
		abuse := newCard()
		abuse.addName("Abuse contact")
		abuse.addTexts("email", string(reg.AbuseEmail))
		abuse.addPhone("voice", reg.AbusePhone)
		o.Entities = []object{{Class: "entity", Roles: []role{roleAbuse}, Card: abuse}}
	}
	return o
}

// contact writes a contact that will stand at a JSONPath, and notes what it withholds.
func (a *answer) contact(c policy.ContactView, path string, roles ...role) object {
	o := a.reference(string(c.Handle), roles...)
	o.Status = statuses(c.AllStatuses())
	o.addStamps(c.Stamps)
	o.Card = newCard()
	if c.Int.Name+c.Loc.Name == "" && !c.Withheld.Has(nameForms) {
		o.Card.addName(c.Int.Organization, c.Loc.Organization)
	} else {
		o.Card.addName(c.Int.Name, c.Loc.Name)
	}
	o.Card.addTexts("org", c.Int.Organization, c.Loc.Organization)
	o.Card.addAddress(c.Int)
	o.Card.addAddress(c.Loc)
	o.Card.addPhone("voice", c.Phone)
	o.Card.addPhone("fax", c.Fax)
	if policy.IsWebAddress(c.Proxy) {
		o.Card.addURI("contact-uri", c.Proxy) // RFC 8605 §2.1
	} else {
		o.Card.addTexts("email", string(c.Email), c.Proxy)
	}
	a.noteWithheld(c, path, roles)
	return o
}

const nameForms = model.DiscloseIntName | model.DiscloseLocName

// registeredNames are those of IANA's redacted names that a contact here can need.
var registeredNames = []string{
	"Registrant Name", "Registrant Organization", "Registrant Phone", "Registrant Fax", "Registrant Email",
	"Tech Name", "Tech Phone", "Tech Email",
}

var rolePrefixes = map[role]string{roleRegistrant: "Registrant", roleTech: "Tech", roleAdmin: "Admin"}

func (a *answer) noteWithheld(c policy.ContactView, path string, roles []role) {
	who := "Contact"
	if len(roles) > 0 {
		who = rolePrefixes[roles[0]]
	}
	where := func(test string) string { return path + ".vcardArray[1][?(" + test + ")]" }
	note := func(fields model.Disclosure, what string, r redaction) {
		if !c.Withheld.Has(fields) {
			return
		}
		r.Name, r.Reason = label{Description: who + " " + what}, label{Description: policy.NotPublished}
		if slices.Contains(registeredNames, r.Name.Description) {
			r.Name = label{Type: r.Name.Description}
		}
		a.redacted = append(a.redacted, r)
	}
	removal := func(test string) redaction { return redaction{Method: "removal", PrePath: where(test)} }

	name := removal("@[0]=='fn'") // of one form, where the other is shown
	if c.Int.Name+c.Loc.Name == "" {
		name = redaction{Method: "emptyValue", PostPath: name.PrePath + "[3]"} // RFC 9537 §3.2
	}
	email := redaction{Method: "replacementValue", PostPath: where("@[0]=='email'") + "[3]"} // §3.4
	if policy.IsWebAddress(c.Proxy) {
		email = redaction{Method: email.Method, PrePath: where("@[0]=='email'"), ReplacementPath: where("@[0]=='contact-uri'")}
	}
	note(nameForms, "Name", name)
	note(model.DiscloseIntOrganization|model.DiscloseLocOrganization, "Organization", removal("@[0]=='org'"))
	note(model.DiscloseIntAddress|model.DiscloseLocAddress, "Address", removal("@[0]=='adr'"))
	note(model.DisclosePhone, "Phone", removal("@[1].type=='voice'"))
	note(model.DiscloseFax, "Fax", removal("@[1].type=='fax'"))
	note(model.DiscloseEmail, "Email", email)
}
