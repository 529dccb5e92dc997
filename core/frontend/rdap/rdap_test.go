package rdap_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	client "github.com/openrdap/rdap"

	"dpnic/core/frontend/rdap"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

const aLabel, uLabel = "xn--80aikifvh.dp.ua", "приклад.dp.ua"

type serverFixture struct {
	*fixture.Fixture
	server *httptest.Server
}

func newFixture(t *testing.T) serverFixture {
	b := fixture.New(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, aLabel, "ns."+aLabel+" 192.0.2.1 2001:db8::1")
	server := httptest.NewServer(rdap.New(b.Registry, nil, b.Log))
	t.Cleanup(server.Close)
	return serverFixture{b, server}
}

// read asks the fixture's own server, so the client does no bootstrap.
func read[T any](r serverFixture, request *client.Request) *T {
	r.T.Helper()
	base, err := url.Parse(r.server.URL + rdap.Path)
	r.Must(err)
	response, err := (&client.Client{HTTP: r.server.Client()}).Do(request.WithServer(base))
	r.Must(err)
	return response.Object.(*T)
}

func (r serverFixture) raw(method, path string) (status int, h http.Header, body string) {
	r.T.Helper()
	request, err := http.NewRequestWithContext(r.T.Context(), method, r.server.URL+rdap.Path+path, nil)
	r.Must(err)
	response, err := r.server.Client().Do(request)
	r.Must(err)
	data, err := io.ReadAll(response.Body)
	r.Must(err)
	r.Must(response.Body.Close())
	return response.StatusCode, response.Header, string(data)
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestAClientReadsEveryObjectType(t *testing.T) {
	r := newFixture(t)
	digest := strings.Repeat("AB", 32)
	r.Plant(aLabel, func(d *model.Domain) { d.DS = []model.DS{{KeyTag: 4711, Algorithm: 13, DigestType: 2, Digest: digest}} })
	r.Configure(fixture.Alpha, func(reg *model.Registrar) { reg.AbuseEmail = "abuse@alpha.example" })

	d := read[client.Domain](r, client.NewDomainRequest(uLabel))
	same(t, []string{d.LDHName, d.UnicodeName, d.Nameservers[0].LDHName, d.Links[0].Href}, []string{aLabel, uLabel, "ns." + aLabel, r.server.URL + "/rdap/domain/" + aLabel})
	ds := d.SecureDNS.DS[0]
	same(t, []any{*d.SecureDNS.DelegationSigned, int(*ds.KeyTag), int(*ds.Algorithm), int(*ds.DigestType), ds.Digest}, []any{true, 4711, 13, 2, digest})
	events := map[string]string{}
	for _, e := range d.Events {
		events[e.Action] = e.Date
	}
	same(t, []string{events["registration"], events["expiration"]}, []string{"2027-01-15T10:00:00Z", "2028-01-15T10:00:00Z"})
	same(t, [][]string{d.Entities[0].Roles, d.Entities[1].Roles}, [][]string{{"registrant", "technical", "administrative"}, {"registrar"}})

	ns := read[client.Nameserver](r, client.NewNameserverRequest("NS."+uLabel+"."))
	same(t, [][]string{ns.IPAddresses.V4, ns.IPAddresses.V6, ns.Status}, [][]string{{"192.0.2.1"}, {"2001:db8::1"}, {"active", "associated"}})

	c := read[client.Entity](r, client.NewEntityRequest("ALPHA-DPNIC"))
	same(t, []string{c.Handle, c.VCard.Name(), c.VCard.Email(), c.Entities[0].Handle}, []string{"alpha", "", "alpha-dpnic@whoisprivacyprotect.dp.ua", "dp.alpha"})

	reg := read[client.Entity](r, client.NewEntityRequest("dp.alpha"))
	same(t, []string{reg.Roles[0], reg.VCard.Name(), reg.Entities[0].VCard.Email()}, []string{"registrar", "alpha Ltd", "abuse@alpha.example"})

	help := read[client.Help](r, client.NewHelpRequest())
	same(t, append(help.Conformance, help.Notices[0].Title), []string{"rdap_level_0", "redacted", "Queries"})
}

func TestAnOrganizationShowsWhatItDiscloses(t *testing.T) {
	r := newFixture(t)
	details := fixture.Person()
	details.Int.Organization = "Lypa LLC"
	_, err := r.CreateContact(t.Context(), fixture.By(fixture.Alpha), registry.ContactSpec{
		Handle: "lypa", ContactDetails: details, Disclosure: registry.DisclosureChange{Show: model.DiscloseAll &^ model.DisclosePhone},
	})
	r.Must(err)
	v := read[client.Entity](r, client.NewEntityRequest("lypa")).VCard
	same(t, []string{v.Name(), v.StreetAddress(), v.Locality(), v.Email(), v.Tel()}, []string{"Olena Prykladna", "1 Sample St", "Dnipro", "olena@mail.example", ""})
}

func TestWhatIsWithheldIsAbsentAndListed(t *testing.T) {
	r := newFixture(t)
	redacted := func(path string) []string {
		_, _, body := r.raw(http.MethodGet, path)
		for _, secret := range []string{"Olena", "Sample St", "49000", "561234567", "mail.example", string(fixture.Code), "noc@"} {
			if strings.Contains(body, secret) {
				t.Errorf("%s shows %s", path, secret)
			}
		}
		var top struct {
			Redacted []struct {
				Name                                       struct{ Type, Description string }
				Method, PrePath, PostPath, ReplacementPath string
			}
		}
		r.Must(json.Unmarshal([]byte(body), &top))
		var all []string
		for _, e := range top.Redacted {
			all = append(all, strings.Join([]string{e.Name.Type, e.Name.Description, e.Method, e.PrePath, e.PostPath, e.ReplacementPath}, "|"))
		}
		return all
	}
	same(t, redacted("domain/"+aLabel), []string{
		"Registrant Name||emptyValue||$.entities[0].vcardArray[1][?(@[0]=='fn')][3]|",
		"|Registrant Address|removal|$.entities[0].vcardArray[1][?(@[0]=='adr')]||",
		"Registrant Phone||removal|$.entities[0].vcardArray[1][?(@[1].type=='voice')]||",
		"Registrant Email||replacementValue||$.entities[0].vcardArray[1][?(@[0]=='email')][3]|",
	})
	r.Configure(fixture.Alpha, func(reg *model.Registrar) { reg.ProxyTemplate = "https://alpha.example/write?to=%%" })
	same(t, redacted("entity/alpha")[3], "|Contact Email|replacementValue|$.vcardArray[1][?(@[0]=='email')]||$.vcardArray[1][?(@[0]=='contact-uri')]")
}

func TestStatusesFollowRFC8056(t *testing.T) {
	r := newFixture(t)
	for _, c := range []struct {
		phase  model.Phase
		stored model.Statuses
		want   []string
	}{
		{want: []string{"active"}},
		{stored: model.Statuses{model.ClientAutoRenew}, want: []string{"active"}},
		{stored: model.Statuses{model.ClientHold, model.ServerTransferProhibited}, want: []string{"client hold", "server transfer prohibited"}},
		{phase: model.InGrace, want: []string{"auto renew period"}},
		{phase: model.InRedemption, want: []string{"redemption period", "pending delete"}},
		{phase: model.AwaitsPurge, want: []string{"pending delete"}},
	} {
		r.Plant(aLabel, func(d *model.Domain) { d.Phase, d.Statuses = c.phase, c.stored })
		same(t, read[client.Domain](r, client.NewDomainRequest(aLabel)).Status, c.want)
	}
}

func TestErrorsAreRDAPErrors(t *testing.T) {
	r := newFixture(t)
	check := func(method, path string, want int) {
		t.Helper()
		status, h, body := r.raw(method, path)
		var e struct {
			ErrorCode                    int
			RDAPConformance, Description []string
		}
		r.Must(json.Unmarshal([]byte(body), &e))
		if status != want || e.ErrorCode != want || len(e.Description) == 0 || !slices.Contains(e.RDAPConformance, "rdap_level_0") {
			t.Errorf("%s: %d %s, want %d", path, status, body, want)
		}
		same(t, []string{h.Get("Content-Type"), h.Get("Access-Control-Allow-Origin")}, []string{"application/rdap+json", "*"})
		if status, _, _ = r.raw(http.MethodHead, path); method == http.MethodGet && status != want {
			t.Errorf("HEAD %s: %d, want %d", path, status, want)
		}
	}
	for path, want := range map[string]int{
		"domain/free.dp.ua": 404, "domain/other.example": 404, "nameserver/ns.example.net": 404, "entity/nobody": 404, "entity/dp.nobody": 404,
		"domain/a_b.dp.ua": 400, "domain/": 400, "entity/%FF": 400, "what/ever": 400, "ip/192.0.2.0/24": 501, "domains?name=a*": 501,
	} {
		check(http.MethodGet, path, want)
	}
	check(http.MethodPost, "help", 405)
	r.Must(r.SetMaintenance(t.Context(), fixture.Operator, true))
	check(http.MethodGet, "domain/"+aLabel, 503)
}
