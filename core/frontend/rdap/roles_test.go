package rdap_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"dpnic/core/frontend/rdap"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

// member returns a member of a query's answer, as JSON.
func member(b *fixture.Fixture, query, name string) string {
	w := httptest.NewRecorder()
	rdap.New(b.Registry, func(*http.Request) time.Duration { return 0 }, b.Log).ServeHTTP(w, httptest.NewRequest(http.MethodGet, rdap.Path+query, nil))
	if w.Code != http.StatusOK {
		b.T.Fatalf("%s: %d %s", query, w.Code, w.Body)
	}
	var members map[string]json.RawMessage
	b.Must(json.Unmarshal(w.Body.Bytes(), &members))
	return string(members[name])
}

func giveToOwner(b *fixture.Fixture, name names.Domain) {
	spec := b.Spec(fixture.Alpha, name)
	spec.Registrant = "owner"
	_, err := b.ReplaceDomain(b.T.Context(), fixture.By(fixture.Alpha), spec)
	b.Must(err)
}

func TestAContactLookedUpAloneHasItsRoles(t *testing.T) {
	b := fixture.New(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, "lypa.dp.ua")
	b.NewContact(fixture.Alpha, "owner")
	same(t, member(b, "entity/alpha", "roles"), `["registrant","technical","administrative"]`)
	same(t, member(b, "entity/owner", "roles"), "")
	giveToOwner(b, "lypa.dp.ua")
	same(t, member(b, "entity/alpha", "roles"), `["technical","administrative"]`)
	same(t, member(b, "entity/owner", "roles"), `["registrant"]`)
}

func TestADomainShowsItsLicense(t *testing.T) {
	b := fixture.New(t, policy.UA)
	b.NewDomain(fixture.Alpha, "lypa.dp.ua")
	same(t, member(b, "domain/lypa.dp.ua", "publicIds"), "")
	b.Plant("lypa.dp.ua", func(d *model.Domain) { d.License = "271828" })
	same(t, member(b, "domain/lypa.dp.ua", "publicIds"), `[{"type":"license","identifier":"271828"}]`)
}
