package portal_test

import (
	"testing"

	"dpnic/core/auth/users"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

func TestLinksToTheContactNamedNewOpenThatContact(t *testing.T) {
	g := newTestPortal(t, "dpua")
	g.NewContact(alpha, "new")
	spec := g.Spec(alpha, lypa)
	spec.Registrant, spec.Contacts[0].Handle = "new", "new"
	_, err := g.CreateDomain(t.Context(), fixture.By(alpha), registry.NewDomain{DomainSpec: spec})
	g.Must(err)
	c, links := g.user(alpha, users.Full), 0
	for _, path := range []string{lypaPage, "/portal/domains", "/portal/contacts"} {
		for n := range c.get(path).doc.Descendants() {
			if to, ok := attribute(n, "href"); ok && textOf(n) == "new" {
				links++
				c.get(to).has("Contact new")
			}
		}
	}
	if links != 4 {
		t.Errorf("got %d links, want 4", links)
	}
}

func TestHistoryNamesThePortalsUser(t *testing.T) {
	g := newTestPortal(t, "dpua")
	g.NewDomain(alpha, lypa)
	c := g.user(alpha, users.Full)
	c.get(lypaPage + "/renew").submit(lypaPage + "/renew").has("dp.alpha · dp.alpha-writer portal")
	c.post("/portal/hosts", "name", "ns.example.net").has("dp.alpha · dp.alpha-writer portal")
}
