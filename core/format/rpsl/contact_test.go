package rpsl

import (
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/core/policy"
)

// company has every field, in both forms.
func company(disclosed model.Disclosure) model.Contact {
	return model.Contact{
		Handle: "olena", Sponsor: "dp.alpha", Auth: "code-4711", Links: 1, Disclosed: disclosed,
		Stamps: model.Stamps{Created: winter},
		ContactDetails: model.ContactDetails{
			Int: model.Postal{
				Name: "Olena Prykladna", Organization: "Zrazok LLC",
				Street: []string{"1 Sample St"}, City: "Dnipro", PostalCode: "49000", Country: "UA",
			},
			Loc: model.Postal{
				Name: "Олена Прикладна", Organization: "ТОВ «Зразок»",
				Street: []string{"вул. Зразкова, 1"}, City: "Дніпро", PostalCode: "49000", Country: "UA",
			},
			Phone: "+380.561234567", Fax: "+380.561234568", Email: "olena@mail.example",
		},
	}
}

func public(t *testing.T, name policy.ProfileName, c model.Contact) Record {
	t.Helper()
	p := policyOf(t, name)
	return Contact(p, p.PublicContact(c, model.Registrar{}))
}

func TestADisclosedContactFollowsTheLayout(t *testing.T) {
	for name, latinInLocForm := range map[policy.ProfileName]string{
		policy.DPUA: "",
		policy.UA:   "postal-code-loc:  49000\ncountry-loc:      UA\n",
	} {
		expect(t, public(t, name, company(model.DiscloseAll)), `
contact-id:       olena
person:           Olena Prykladna
person-loc:       Олена Прикладна
organization:     Zrazok LLC
organization-loc: ТОВ «Зразок»
e-mail:           olena@mail.example
address:          1 Sample St
address:          Dnipro
postal-code:      49000
country:          UA
address-loc:      вул. Зразкова, 1
address-loc:      Дніпро
`+latinInLocForm+`phone:            +380.561234567
fax:              +380.561234568
mnt-by:           dp.alpha
status:           ok
status:           linked
created:          2027-01-15 12:00:00+02
source:           DPNIC
`)
	}
}

func TestLocFollowsTheScriptOrTheFormByProfile(t *testing.T) {
	c := company(model.DiscloseAll)
	c.Int, c.Loc.Organization = model.Postal{}, "Zrazok LLC"
	expect(t, only(public(t, policy.DPUA, c), "person", "organization"), `
person-loc:       Олена Прикладна
organization:     Zrazok LLC
`)
	expect(t, only(public(t, policy.UA, c), "person", "organization"), `
person-loc:       Олена Прикладна
organization-loc: Zrazok LLC
`)
}

func TestAHiddenContactReadsNotPublished(t *testing.T) {
	personal := []string{"person", "organization", "e-mail", "address", "postal-code", "country", "phone", "fax"}
	expect(t, only(public(t, policy.DPUA, company(0)), personal...), `
person:           not published
organization:     not published
e-mail:           olena-dpnic@proxy.example
address:          not published
phone:            not published
fax:              not published
`)
	c := company(0)
	c.Fax, c.Int.Organization = "", ""
	expect(t, only(public(t, policy.UA, c), personal...), `
person:           not published
person-loc:       not published
organization-loc: not published
e-mail:           olena-dpnic@proxy.example
address:          not published
address-loc:      not published
phone:            not published
`)
}

func TestAWithheldLocValueDoesNotShareAPublishedValuesKey(t *testing.T) {
	c := company(model.DiscloseIntName | model.DiscloseIntAddress)
	expect(t, only(public(t, policy.DPUA, c), "person", "address"), `
person:           Olena Prykladna
person-loc:       not published
address:          1 Sample St
address:          Dnipro
address-loc:      not published
`)
}

func TestEachFieldIsDisclosedByItself(t *testing.T) {
	values := map[model.Disclosure]string{
		model.DiscloseIntName: "Olena Prykladna", model.DiscloseLocName: "Олена Прикладна",
		model.DiscloseIntOrganization: "Zrazok LLC", model.DiscloseLocOrganization: "ТОВ «Зразок»",
		model.DiscloseIntAddress: "1 Sample St", model.DiscloseLocAddress: "вул. Зразкова, 1",
		model.DisclosePhone: "+380.561234567", model.DiscloseFax: "+380.561234568", model.DiscloseEmail: "olena@mail.example",
	}
	for _, name := range []policy.ProfileName{policy.DPUA, policy.UA} {
		for disclosed := range model.DiscloseAll + 1 {
			text := public(t, name, company(disclosed)).String()
			for field, value := range values {
				if strings.Contains(text, value) != disclosed.Has(field) {
					t.Fatalf("%s, disclosing %09b, is wrong about %q:\n%s", name, disclosed, value, text)
				}
			}
		}
	}
}

func TestAPrivatePersonIsDisclosedOnlyWithConsent(t *testing.T) {
	c := company(model.DiscloseIntName | model.DiscloseEmail)
	c.Loc, c.Int.Organization = model.Postal{}, ""
	expect(t, only(public(t, policy.DPUA, c), "person", "e-mail", "phone"), `
person:           not published
e-mail:           olena-dpnic@proxy.example
phone:            not published
`)
	c.Consent = true
	expect(t, only(public(t, policy.DPUA, c), "person", "e-mail", "phone"), `
person:           Olena Prykladna
e-mail:           olena@mail.example
phone:            not published
`)
}

func TestTheRegistrarsTemplateReplacesOnlyAHiddenAddress(t *testing.T) {
	p := policyOf(t, policy.DPUA)
	for template, want := range map[string]string{
		"%%@alpha.example":                "olena@alpha.example",
		"support@alpha.example":           "support@alpha.example",
		"https://alpha.example/?write=%%": "https://alpha.example/?write=olena",
		"http://alpha.example":            "http://alpha.example",
	} {
		sponsor := model.Registrar{ProxyTemplate: template}
		expect(t, only(Contact(p, p.PublicContact(company(0), sponsor)), "e-mail"), "e-mail:           "+want+"\n")
		expect(t, only(Contact(p, p.PublicContact(company(model.DiscloseEmail), sponsor)), "e-mail"), "e-mail:           olena@mail.example\n")
	}
}
