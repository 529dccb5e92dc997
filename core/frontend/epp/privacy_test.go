package epp_test

import (
	"fmt"
	"testing"
	"time"

	"dpnic/core/frontend/epp"
	"dpnic/core/frontend/whois"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

const discloseNameAndPhone = `<disclose flag="1"><name type="int"/><voice/></disclose>`

func changeAlpha(inner string) string {
	return on("contact", "update", "<id>alpha</id><chg>"+inner+"</chg>")
}

func organization(name string) string {
	return `<postalInfo type="int"><org>` + name + `</org></postalInfo>`
}

func codeOf(roid model.ROID, code model.AuthCode) string {
	return fmt.Sprintf(`<authInfo><pw roid="%s">%s</pw></authInfo>`, roid, string(code))
}

func TestAnOrganizationNeverPublishesAPersonByAccident(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	r.NewContact(fixture.Alpha, "alpha")
	own, other := r.logIn(fixture.Alpha, epp.IETF), r.logIn(fixture.Beta, epp.IETF)
	public := func(parts ...string) {
		t.Helper()
		other.want(1000, on("contact", "info", "<id>alpha</id>"), parts...)
		holds(t, string(whois.New(r.Registry, r.Log).Answer(t.Context(), "contact:alpha")), parts...)
	}
	for _, name := range []string{"-", "Private person", "Prykladna O.", "FOP Prykladna"} {
		own.want(1000, changeAlpha(organization(name)+discloseNameAndPhone))
		public("!Prykladna", "!561234567")
	}
	own.want(1000, changeAlpha(organization("Lypa Ltd")), "gained an organization")
	public("!Prykladna", "!561234567", "!Lypa")

	own.want(1000, changeAlpha(organization("")+discloseNameAndPhone))
	own.want(1000, changeAlpha(organization("Lypa Ltd")+`<disclose flag="1"><org type="int"/></disclose>`))
	public("Lypa Ltd", "!Prykladna", "!561234567")
	own.want(1000, changeAlpha(organization("Verba Ltd")), "!gained an organization")
	public("Verba Ltd")
}

func TestADomainsCodeAndROIDShowItsRegistrantAlone(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	other := r.logIn(fixture.Beta, epp.Hostmaster)
	info := func(id, proof string) string { return on("contact", "info", "<id>"+id+"</id>"+proof) }
	first := r.NewDomain(fixture.Alpha, "lypa.dp.ua")
	other.want(1000, info("alpha", codeOf(first.ROID, fixture.Code)), "Olena Prykladna", "olena@mail.example", "!authInfo")

	// This one is registered after the registrar's domains were first looked through.
	owner := r.NewContact(fixture.Alpha, "owner")
	spec := r.Spec(fixture.Alpha, "verba.dp.ua")
	spec.Registrant = "owner"
	second, err := r.CreateDomain(t.Context(), fixture.By(fixture.Alpha), registry.NewDomain{DomainSpec: spec})
	r.Must(err)
	other.want(1000, info("owner", codeOf(second.ROID, fixture.Code)), "Olena Prykladna")
	other.want(2202, info("alpha", codeOf(second.ROID, fixture.Code)), "shows no other contact")
	other.want(2202, info("owner", codeOf(second.ROID, "wrong")))
	other.want(2202, info("owner", codeOf(owner.ROID, fixture.Code)))

	own := r.logIn(fixture.Alpha, epp.IETF)
	own.want(1000, on("contact", "update", "<id>owner</id><chg><authInfo><pw>its-own</pw></authInfo></chg>"))
	other.want(1000, info("owner", codeOf(owner.ROID, "its-own")), "Olena Prykladna")
	other.want(2202, info("owner", codeOf(second.ROID, "its-own")))
	own.want(1000, on("domain", "update", "<name>verba.dp.ua</name><chg><registrant>alpha</registrant></chg>"))
	other.want(2202, info("owner", codeOf(second.ROID, fixture.Code)))

	for range 95 {
		other.want(2202, info("alpha", codeOf("D999-DP", fixture.Code)))
	}
	other.want(2201, info("alpha", codeOf(first.ROID, fixture.Code)))
}

func TestUnderUAADomainsCodeShowsOnlyWhatItsRegistrantDiscloses(t *testing.T) {
	r := newFixture(t, policy.UA)
	d := r.NewDomain(fixture.Alpha, "lypa.dp.ua")
	own, other := r.logIn(fixture.Alpha, epp.IETF), r.logIn(fixture.Beta, epp.IETF)
	byCode := on("contact", "info", "<id>alpha</id>"+codeOf(d.ROID, fixture.Code))
	other.want(2202, byCode, "own code")
	own.want(1000, changeAlpha(discloseNameAndPhone))
	other.want(1000, byCode, "Olena Prykladna", "561234567", "!Sample St", "!olena@mail.example")
	other.want(1000, on("contact", "info", "<id>alpha</id>"), "!Prykladna", "!561234567")
}

func TestACodeGivenAsAContactsOpensNoDomain(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	contact := r.NewContact(fixture.Alpha, "alpha")
	d := r.NewDomain(fixture.Alpha, "lypa.dp.ua")
	own, other := r.logIn(fixture.Alpha, epp.IETF), r.logIn(fixture.Beta, epp.IETF)
	own.want(1000, changeAlpha("<authInfo><pw>its-own</pw></authInfo>"))
	with := func(verb string, roid model.ROID, code model.AuthCode) string {
		return on("domain", verb, "<name>lypa.dp.ua</name>"+codeOf(roid, code))
	}
	for _, verb := range []string{"info", `transfer op="query"`, `transfer op="request"`} {
		other.want(2202, with(verb, contact.ROID, "its-own"), "only its own code")
		other.want(2202, with(verb, contact.ROID, fixture.Code), "only its own code")
	}
	own.want(1000, with("info", contact.ROID, "its-own"))
	other.want(1000, with("info", d.ROID, fixture.Code), string(fixture.Code))
	other.want(1001, with(`transfer op="request"`, d.ROID, fixture.Code))
	other.want(1000, with(`transfer op="query"`, contact.ROID, "its-own"))
}

func TestTheProfileSaysWhetherAStrangerSeesTheLastChange(t *testing.T) {
	for profile, want := range map[policy.ProfileName]string{policy.DPUA: "upDate>", policy.UA: "!upDate>"} {
		r := newFixture(t, profile)
		r.NewDomain(fixture.Alpha, "lypa.dp.ua")
		r.Time.Set(fixture.Start.Add(time.Hour))
		own, other := r.logIn(fixture.Alpha, epp.IETF), r.logIn(fixture.Beta, epp.IETF)
		for object, name := range map[string]string{"domain": "<name>lypa.dp.ua</name>", "contact": "<id>alpha</id>"} {
			const code = "<authInfo><pw>changed</pw></authInfo>"
			own.want(1000, on(object, "update", name+"<chg>"+code+"</chg>"))
			other.want(1000, on(object, "info", name), want)
			other.want(1000, on(object, "info", name+code), "upDate>")
		}
		holds(t, string(whois.New(r.Registry, r.Log).Answer(t.Context(), "lypa.dp.ua")), "modified:")
	}
}
