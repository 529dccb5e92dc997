package epp_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"dpnic/core/frontend/epp"
	"dpnic/core/frontend/whois"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

const day = 24 * time.Hour

func statusList(statuses ...model.Status) (list string) {
	for _, s := range statuses {
		list += fmt.Sprintf(`<status s="%s"/>`, s)
	}
	return list
}

func newCode(code model.AuthCode) string {
	return "<chg><authInfo><pw>" + string(code) + "</pw></authInfo></chg>"
}

// refusesUnchanged wants a result code, and the store as it was.
func (r *serviceFixture) refusesUnchanged(c *client, code int, body string, parts ...string) {
	r.T.Helper()
	before := r.Snapshot(store.SessionSlots)
	c.want(code, body, parts...)
	if diff := cmp.Diff(before, r.Snapshot(store.SessionSlots)); diff != "" {
		r.T.Errorf("a refused command changed the store:\n%s", diff)
	}
}

func TestAnUpdateOfALockedObjectMustLiftTheLock(t *testing.T) {
	const lock = model.ClientUpdateProhibited
	for _, profile := range []policy.ProfileName{policy.DPUA, policy.UA} {
		r := newFixture(t, profile)
		r.NewDomain(fixture.Alpha, "sample.dp.ua", "ns.hosting.example")
		c := r.logIn(fixture.Alpha, epp.IETF)
		for _, o := range []struct {
			kind, name string
			others     model.Statuses
		}{
			{"domain", "<name>sample.dp.ua</name>", r.Policy().ClientStatuses.Without(lock)},
			{"contact", "<id>alpha</id>", policy.OwnStatuses[model.KindContact].Without(lock)},
			{"host", "<name>ns.hosting.example</name>", policy.OwnStatuses[model.KindHost].Without(lock)},
		} {
			update := func(inner string) string { return on(o.kind, "update", o.name+inner) }
			all := statusList(o.others.With(lock)...)
			c.want(1000, update("<add>"+all+"</add>"))
			for _, s := range o.others {
				r.refusesUnchanged(c, 2304, update("<rem>"+statusList(s)+"</rem>"), string(lock))
				r.refusesUnchanged(c, 2304, update("<add>"+statusList(lock)+"</add><rem>"+statusList(s, lock)+"</rem>"))
			}
			c.want(1000, update("<rem>"+all+"</rem>"))
			c.want(1000, on(o.kind, "info", o.name), `s="ok"`, `!s="client`)
		}
	}
}

func TestSettingTheSameCodeRestartsItsLife(t *testing.T) {
	const name = "<name>sample.dp.ua</name>"
	unlock := "<rem>" + statusList(model.ClientUpdateProhibited) + "</rem>"
	for update, want := range map[string]int{newCode(fixture.Code): 1001, unlock + newCode(fixture.Code): 1001, unlock: 2202} {
		r := newFixture(t, policy.UA)
		r.NewDomain(fixture.Alpha, "sample.dp.ua")
		if strings.HasPrefix(update, unlock) {
			r.PlantStatus("sample.dp.ua", model.ClientUpdateProhibited)
		}
		r.Time.Advance(29 * day)
		r.logIn(fixture.Alpha, epp.IETF).want(1000, on("domain", "update", name+update))
		r.Time.Advance(2 * day)
		r.logIn(fixture.Beta, epp.IETF).want(want, on("domain", `transfer op="request"`, name+"<authInfo><pw>"+string(fixture.Code)+"</pw></authInfo>"))
	}
}

func TestACodeThatCreationIgnoresMayHoldAnything(t *testing.T) {
	for _, profile := range []policy.ProfileName{policy.DPUA, policy.UA} {
		r := newFixture(t, profile)
		r.NewContact(fixture.Alpha, "alpha")
		c := r.logIn(fixture.Alpha, epp.Hostmaster)
		for i, given := range []struct {
			info    string
			refused int
		}{
			{"<pw>ab&amp;cd12</pw>", 2005}, {"<pw>два слова</pw>", 2005}, {"<pw>" + strings.Repeat("x", 81) + "</pw>", 2005},
			{"<pw>" + model.Mask + "</pw>", 2004},
		} {
			name := fmt.Sprintf("<name>new%d.dp.ua</name>", i)
			create := on("domain", "create", name+"<registrant>alpha</registrant><authInfo>"+given.info+"</authInfo>")
			if r.Policy().AuthAtCreation {
				c.want(given.refused, create)
				continue
			}
			c.want(1000, create, "keeps no auth code")
			c.want(1000, on("domain", "info", name), "!authInfo")
		}
	}
}

func TestRemovingAllDSRecordsWithFalseDoesNothing(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	r.NewDomain(fixture.Alpha, "sample.dp.ua")
	r.Plant("sample.dp.ua", func(d *model.Domain) {
		d.DS = []model.DS{{KeyTag: 7, Algorithm: 13, DigestType: 2, Digest: strings.Repeat("AB", 32)}}
	})
	update := func(all string) string {
		return on("domain", "update", "<name>sample.dp.ua</name>") +
			"<extension><secDNS:update><secDNS:rem><secDNS:all>" + all + "</secDNS:all></secDNS:rem></secDNS:update></extension>"
	}
	c := r.logIn(fixture.Alpha, epp.IETF)
	c.want(1000, update("false"))
	c.want(1000, update("0"))
	c.want(1000, on("domain", "info", "<name>sample.dp.ua</name>"), "<secDNS:keyTag>7<")
	r.logIn(fixture.Beta, epp.IETF).want(2201, update("false"))
}

func TestEPPAndWHOISAgreeAboutOK(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	r.NewDomain(fixture.Alpha, "plain.dp.ua", "ns.hosting.example")
	r.NewDomain(fixture.Alpha, "renews.dp.ua", "ns.hosting.example")
	r.PlantStatus("renews.dp.ua", model.ClientAutoRenew)
	lookUp := whois.New(r.Registry, r.Log)
	holds(t, string(lookUp.Answer(t.Context(), "plain.dp.ua")), " ok\n")
	holds(t, string(lookUp.Answer(t.Context(), "renews.dp.ua")), "! ok\n", " clientAutoRenew\n")
	for dialect := range spoken {
		c := r.logIn(fixture.Alpha, dialect)
		c.want(1000, on("domain", "info", "<name>plain.dp.ua</name>"), `s="ok"`)
		c.want(1000, on("domain", "info", "<name>renews.dp.ua</name>"), "!domain:status", "<auto:renew>1<")
	}
}
