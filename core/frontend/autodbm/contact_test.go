package autodbm_test

import (
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/core/model/names"
)

func TestAPersonIsAddedChangedAndDeleted(t *testing.T) {
	g := newFixture(t)
	letters := g.send(g.request(alpha, "ADD OLHA-DPNIC", olhaFields+"fax: +380 56 111-22-34\n"+codeLine))
	g.expect(letters, "ACCEPTED: ADD OLHA-DPNIC", "CONTACT CREATED: olha (ROID #C")
	details := model.ContactDetails{
		Int:   model.Postal{Name: "Olha Verba", Street: []string{"4 Sadova St"}},
		Phone: "+380.561112233", Fax: "+380.561112234", Email: "olha@example.com",
	}
	g.same(details, g.contact("olha").ContactDetails)

	g.succeeds(g.request(alpha, "MODIFY olha", olhaFields), "CONTACT CHANGED: olha (ROID #C")
	details.Fax = ""
	g.same(details, g.contact("olha").ContactDetails)
	g.same(model.AuthCode(""), g.contact("olha").Auth)

	g.succeeds(g.request(alpha, "DELETE olha", "contact: olha\n"), "CONTACT DELETED: olha (ROID #C")
	g.fails(g.request(alpha, "INFO olha", "contact: olha\n"), "olha")
}

func TestAutonicGeneratesAHandleThatTheResultNames(t *testing.T) {
	g := newFixture(t)
	result := g.succeeds(g.request(alpha, "ADD AUTONIC", olhaFields).replacing("contact: olha", "nic-handle: AUTONIC"), "CONTACT CREATED: ")
	g.same("Olha Verba", g.contact(names.Handle(strings.Fields(result.Subject)[3])).Int.Name)
}

func TestTheFlagsSetAllDisclosureAndTheirAbsenceKeepsIt(t *testing.T) {
	g := newFixture(t)
	g.succeeds(g.request(alpha, "ADD olha", olhaFields), "CONTACT CREATED")
	g.same(model.Disclosure(0), g.contact("olha").Disclosed)
	for _, step := range []struct {
		flag string
		want model.Disclosure
	}{
		{"private: NO\n", model.DiscloseAll}, {"", model.DiscloseAll}, {"private: YES\n", 0},
		{"disclose: YES\n", model.DiscloseAll}, {"disclose: NO\n", 0},
	} {
		g.succeeds(g.request(alpha, "MODIFY olha", olhaFields+step.flag), "CONTACT CHANGED")
		g.same(step.want, g.contact("olha").Disclosed)
	}
}

func TestContactInfoNeedsTheCodeOfAnotherRegistrar(t *testing.T) {
	g := newFixture(t)
	g.succeeds(g.request(alpha, "ADD lisnyk", "nic-handle: LISNYK-DPNIC\norganization: ТОВ «Лісник»\nperson: Ольга Верба\n"+
		"address: вул. Садова, 4\naddress: Дніпро\nphone: +380.561112233\nemail: office@example.com\n"+codeLine), "CONTACT CREATED")
	g.golden("contact-info", g.send(g.request(beta, "INFO LISNYK", "nic-handle: LISNYK-DPNIC\n"+codeLine)))
	g.succeeds(g.request(alpha, "INFO lisnyk", "contact: lisnyk\n"), "CONTACT INFO: lisnyk (ROID #C")
	g.fails(g.request(beta, "INFO lisnyk", "contact: lisnyk\n"), "add its auth code")
	g.fails(g.request(beta, "INFO lisnyk", "contact: lisnyk\nauth: guess\n"), "is wrong")
}
