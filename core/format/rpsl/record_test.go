package rpsl

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"dpnic/core/model"
	"dpnic/core/policy"
)

var (
	winter = time.Date(2027, time.January, 15, 10, 0, 0, 0, time.UTC)
	summer = time.Date(2027, time.June, 19, 9, 24, 23, 0, time.UTC)
)

func policyOf(t *testing.T, name policy.ProfileName) *policy.Policy {
	t.Helper()
	profile, err := policy.Named(name)
	if err != nil {
		t.Fatal(err)
	}
	return &policy.Policy{Profile: profile, Source: "DPNIC", ProxyDomain: "proxy.example"}
}

// expect compares a record with a text that begins with a line end.
func expect(t *testing.T, got Record, want string) {
	t.Helper()
	if diff := cmp.Diff(strings.TrimPrefix(want, "\n"), got.String()); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func TestADomainFollowsTheLayoutInKyivTimeWithoutItsCode(t *testing.T) {
	d := model.Domain{
		Name: "sample.dp.ua", Sponsor: "dp.alpha", Registrant: "olena", License: "12345", Auth: "code-4711",
		Contacts: []model.ContactRef{
			{Role: model.Billing, Handle: "books"}, {Role: model.Tech, Handle: "noc"},
			{Role: model.Admin, Handle: "olena"}, {Role: model.Tech, Handle: "night"},
		},
		NameServers: []model.HostRef{{Name: "ns.sample.dp.ua"}, {Name: "ns.hosting.example"}},
		DS:          []model.DS{{KeyTag: 4711, Algorithm: 13, DigestType: 2, Digest: "AB12"}},
		Statuses:    model.Statuses{model.ClientHold, model.ClientUpdateProhibited},
		Stamps:      model.Stamps{Created: winter, Updated: summer},
		Expires:     winter.AddDate(1, 0, 0),
	}
	expect(t, Domain(policyOf(t, policy.DPUA), d, summer), `
domain:           sample.dp.ua
dom-public:       NO
license:          12345
registrant:       olena
admin-c:          olena
tech-c:           noc
tech-c:           night
billing-c:        books
mnt-by:           dp.alpha
nserver:          ns.sample.dp.ua
nserver:          ns.hosting.example
ds-rdata:         4711 13 2 AB12
status:           clientHold
status:           clientUpdateProhibited
created:          2027-01-15 12:00:00+02
modified:         2027-06-19 12:24:23+03
expires:          2028-01-15 12:00:00+02
source:           DPNIC
`)
}

func TestTheGracePeriodIsSpeltAsTheProfileSpellsIt(t *testing.T) {
	for _, name := range []policy.ProfileName{policy.DPUA, policy.UA} {
		p := policyOf(t, name)
		got := Domain(p, model.Domain{Expires: winter}, summer)
		expect(t, only(got, "status"), "status:           inactive\nstatus:           "+string(p.GraceStatus)+"\n")
	}
}

func TestOnlyAHostWithAddressesHasGlue(t *testing.T) {
	h := model.Host{Name: "ns.sample.dp.ua"}
	expect(t, Glue(h), "")
	h.Addresses = []netip.Addr{netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2001:db8::1")}
	expect(t, Glue(h), `
nserver:          ns.sample.dp.ua
ip-address:       192.0.2.1
ip-address:       2001:db8::1
`)
}

func TestARegistrarShowsOnlyItsPublicFields(t *testing.T) {
	reg := model.Registrar{
		ID: "dp.alpha", Organization: "Alpha Ltd", OrganizationLoc: "ТОВ «Альфа»", URL: "https://alpha.example",
		City: "Dnipro", Country: "UA", AbuseEmail: "abuse@alpha.example", AbusePhone: "+380.561234567",
		Email: "noc@alpha.example", Contract: "ALPHA-1", Passwords: []model.PasswordHash{"hash"},
	}
	for _, name := range []policy.ProfileName{policy.DPUA, policy.UA} {
		expect(t, Registrar(policyOf(t, name), reg), `
registrar:        dp.alpha
organization:     Alpha Ltd
organization-loc: ТОВ «Альфа»
url:              https://alpha.example
city:             Dnipro
country:          UA
abuse-email:      abuse@alpha.example
abuse-phone:      +380.561234567
source:           DPNIC
`)
	}
}

func TestAWebAddressInCyrillicTakesLocByScript(t *testing.T) {
	const url = "https://альфа.example"
	for name, suffix := range map[policy.ProfileName]string{policy.DPUA: "-loc", policy.UA: ""} {
		p := policyOf(t, name)
		for key, r := range map[string]Record{
			"url":    Registrar(p, model.Registrar{URL: url}),
			"e-mail": Contact(p, policy.ContactView{Proxy: url}),
		} {
			if want := (Line{key + suffix, url}); r[0] != want {
				t.Errorf("%s: got %v, want %v", name, r[0], want)
			}
		}
	}
}

func TestAValueCannotLeaveItsLine(t *testing.T) {
	expect(t, Record{{"person", "a\r\nstatus: ok\x1b[0m\u2028b\u202ec"}}, "person:           a  status: ok [0m b c\n")
}

// only keeps the lines of some keys, with or without -loc.
func only(r Record, keys ...string) Record {
	var kept Record
	for _, l := range r {
		for _, key := range keys {
			if strings.TrimSuffix(l.Key, "-loc") == key {
				kept = append(kept, l)
			}
		}
	}
	return kept
}
