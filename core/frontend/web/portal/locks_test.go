package portal_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"dpnic/core/auth/users"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

func TestTheFormsLiftOtherStatusesOnlyWithTheUpdateLock(t *testing.T) {
	everywhere(t, func(t *testing.T, g *testPortal) {
		const lock, other = string(model.ClientUpdateProhibited), string(model.ClientDeleteProhibited)
		before := g.NewDomain(alpha, "lypa.dp.ua", "ns.example.net")
		g.Time.Advance(time.Hour)
		c := g.user(alpha, users.Full)
		for _, path := range []string{"/portal/domains/lypa.dp.ua/edit", "/portal/contacts/alpha/edit", "/portal/hosts/ns.example.net/edit"} {
			page := strings.Replace(path, "example.net/edit", "example.net", 1)
			c.get(page).submit(path, "status", lock, "status", other).is(http.StatusOK)
			c.get(page).submit(path, "status", lock).says("while it has the status "+lock, "доки він має статус "+lock)
			form := c.get(page).form(path)
			form.Del("status")
			c.send(formRequest(path, form)).is(http.StatusSeeOther)
			if left := c.get(page).form(path)["status"]; len(left) > 0 {
				t.Errorf("%s still has %v", page, left)
			}
		}
		if after := g.Stored("lypa.dp.ua"); after.Auth != before.Auth || !after.AuthSet.Equal(before.AuthSet) {
			t.Errorf("saving the form set the auth code anew, at %v", after.AuthSet)
		}
		const edit = "/portal/domains/lypa.dp.ua/edit"
		c.get(edit).submit(edit, "code", string(fixture.Code)).is(http.StatusOK)
		if set := g.Stored("lypa.dp.ua").AuthSet; !set.Equal(g.Time.Now()) {
			t.Errorf("typing the same code left its life counting from %v", set)
		}
	})
}

func TestThePortalTakesNoNameServerFromALockedDomain(t *testing.T) {
	everywhere(t, func(t *testing.T, g *testPortal) {
		g.NewDomain(alpha, "lypa.dp.ua", "ns.lypa.dp.ua 192.0.2.1")
		g.NewDomain(beta, "user.dp.ua", "ns.lypa.dp.ua")
		g.PlantStatus("user.dp.ua", model.ServerUpdateProhibited)
		c := g.user(alpha, users.Full)
		c.post("/portal/hosts/ns.lypa.dp.ua/delete", "force", "yes").says("cannot lose one", "не може втратити")
		if c.post("/portal/domains/lypa.dp.ua/delete", "sure", "yes").has("ns.lypa.dp.ua"); g.Stored("lypa.dp.ua").Deleted() {
			t.Error("the host's parent was deleted")
		}
	})
}

func TestRegistrationIgnoresACodeThatItDoesNotStore(t *testing.T) {
	const path = "/portal/domains/new"
	g := newTestPortal(t, policy.UA)
	g.NewContact(alpha, "alpha")
	g.user(alpha, users.Full).get(path+"?name=lypa.dp.ua").submit(path, "registrant", "alpha").submit(path, "code", "ab&cd12").submit(path).has("is registered")
	if d := g.Stored("lypa.dp.ua"); d.Name == "" || d.Auth != "" {
		t.Errorf("stored: %+v", d)
	}
}
