package autodbm_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"dpnic/core/frontend/autodbm"
	"dpnic/core/jobs/verify"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

const modifyLypa = "MODIFY lypa.dp.ua"

// underUA returns newFixture with the ua profile.
func underUA(t *testing.T) *robotFixture {
	g := &robotFixture{Fixture: fixture.New(t, policy.UA)}
	g.robot = &autodbm.Robot{Registry: g.Registry, Store: g.Store, Blobs: g.Blobs, Wall: g.Time, Passwords: passwords, Log: g.Log}
	g.NewContact(alpha, "alpha")
	return g
}

func (g *robotFixture) newHost(name names.Host) {
	g.T.Helper()
	_, err := g.CreateHost(g.T.Context(), fixture.By(alpha), model.NameServer{Name: name, Addresses: []netip.Addr{netip.MustParseAddr("192.0.2.1")}})
	g.Must(err)
}

func (g *robotFixture) verifies() {
	g.T.Helper()
	report, err := verify.Checker{Store: g.Store, Policy: g.Policy(), Pause: 1}.Run(g.T.Context())
	g.Must(err)
	g.same([]verify.Problem{}, report.Problems)
}

// fillWithHosts gives a domain the hosts ns1 to ns50, in that order.
func (g *robotFixture) fillWithHosts(parent names.Domain) {
	for i := 1; i <= policy.MaxSubordinates; i++ {
		g.newHost(names.Host(fmt.Sprintf("ns%d.%s", i, parent)))
	}
}

func TestAModifyOfALockedDomainMustLiftTheLockAndNeedsNoCode(t *testing.T) {
	for _, g := range []*robotFixture{newFixture(t), underUA(t)} {
		g.NewDomain(alpha, lypa)
		g.succeeds(g.request(alpha, modifyLypa, lypaFields+codeLine+"ignore: YES\nstatus: clientUpdateProhibited clientTransferProhibited\n"), "DOMAIN CHANGED")
		before := g.Stored(lypa)
		g.Time.Advance(time.Hour)
		g.fails(g.request(alpha, modifyLypa, lypaFields+codeLine+"ignore: NO\n"), "clientUpdateProhibited")
		g.fails(g.request(alpha, modifyLypa, lypaFields+"status: clientUpdateProhibited\n"), "clientUpdateProhibited")
		g.fails(g.request(alpha, modifyLypa, lypaFields+"auth: another-1\nstatus: NONE\n"), "also changes auth")

		g.succeeds(g.request(alpha, modifyLypa, lypaFields+"ignore: NO\nstatus: NONE\n"), "DOMAIN CHANGED")
		after := g.Stored(lypa)
		g.same([]any{model.Statuses{}, fixture.Code, before.AuthSet}, []any{after.Statuses, after.Auth, after.AuthSet})

		g.succeeds(g.request(alpha, modifyLypa, lypaFields), "DOMAIN CHANGED")
		g.same(model.AuthCode(""), g.Stored(lypa).Auth)
	}
}

func TestRepeatingACodeByMailRestartsItsLife(t *testing.T) {
	for _, status := range []model.Status{model.OK, model.ClientUpdateProhibited} {
		g := underUA(t)
		g.NewDomain(alpha, lypa)
		g.PlantStatus(lypa, status)
		g.Time.Advance(29 * 24 * time.Hour)
		g.succeeds(g.request(alpha, modifyLypa, lypaFields+codeLine+"status: NONE\n"), "DOMAIN CHANGED")
		g.Time.Advance(2 * 24 * time.Hour)
		g.succeeds(g.request(beta, "TRANSFER lypa.dp.ua", lypaLine+codeLine), "DOMAIN TRANSFER REQUEST", "DOMAIN TRANSFER REQUEST")
	}
}

func TestACodeThatADDIgnoresMayHoldAnything(t *testing.T) {
	for _, code := range []string{"ab&cd12", "два слова", strings.Repeat("x", 81), model.Mask} {
		g := underUA(t)
		letters := g.send(g.request(alpha, "ADD lypa.dp.ua", lypaFields+"auth: "+code+"\n"))
		g.expect(letters, "ACCEPTED: ", "DOMAIN CREATED")
		g.says(letters[1], "an auth code is not stored")
		g.same(model.AuthCode(""), g.Stored(lypa).Auth)
		g.same(false, code != model.Mask && strings.Contains(show(letters), code))
		g.errs(g.request(alpha, modifyLypa, lypaFields+"auth: "+code+"\n"), "auth")
	}
}

func TestDELETESaysWhatKeepsAHostInUse(t *testing.T) {
	for _, row := range []struct {
		fixture func(*testing.T) *robotFixture
		user    names.Registrar
		status  model.Status
		advice  string
	}{
		{newFixture, beta, model.ServerUpdateProhibited, "ask the registry's operator"},
		{underUA, beta, model.ServerUpdateProhibited, "ask the registry's operator"},
		{underUA, beta, model.OK, "dp.beta serves one of them"},
		{underUA, alpha, model.OK, "take the host out of user.dp.ua"},
		{underUA, alpha, model.RedemptionPeriod, "wait until it is purged on 2027-01-30"},
		{underUA, alpha, model.PendingDelete, "wait until it is purged on 2027-01-19"},
	} {
		g := row.fixture(t)
		g.NewDomain(alpha, lypa, "ns.lypa.dp.ua 192.0.2.1")
		g.NewDomain(row.user, "user.dp.ua", "ns.lypa.dp.ua")
		g.PlantStatus("user.dp.ua", row.status)
		g.fails(g.request(alpha, "DELETE lypa.dp.ua", lypaLine), row.advice)
	}
}

func TestAModifyPastTheLimitDeletesTheOldestUnusedHosts(t *testing.T) {
	g := newFixture(t)
	g.NewDomain(alpha, lypa)
	g.fillWithHosts(lypa)
	g.NewDomain(beta, "user.dp.ua", "ns1.lypa.dp.ua")
	_, err := g.UpdateHost(t.Context(), fixture.By(alpha), registry.HostUpdate{Name: "ns2.lypa.dp.ua", Statuses: registry.StatusChange{Add: model.Statuses{model.ClientDeleteProhibited}}})
	g.Must(err)
	g.succeeds(g.request(alpha, modifyLypa, lypaFields+"nserver: ns4.lypa.dp.ua\n"), "DOMAIN CHANGED")
	before := g.Stored(lypa).Subordinates

	result := g.succeeds(g.request(alpha, modifyLypa, lypaFields+"nserver: a.lypa.dp.ua 192.0.2.2\nnserver: b.lypa.dp.ua 192.0.2.3\nnserver: ns3.lypa.dp.ua\n"), "DOMAIN CHANGED")
	g.says(result, "Warning: lypa.dp.ua can have 50 hosts, so its oldest unused host, ns4.lypa.dp.ua, has been deleted")
	after := g.Stored(lypa).Subordinates
	g.same(policy.MaxSubordinates, len(after))
	g.same([]names.Host{"ns4.lypa.dp.ua", "ns5.lypa.dp.ua"}, slices.DeleteFunc(before, func(h names.Host) bool { return slices.Contains(after, h) }))
	g.verifies()
}

func TestAModifyDeletesNoHostThatIsInUse(t *testing.T) {
	g := newFixture(t)
	g.NewDomain(alpha, lypa)
	g.fillWithHosts(lypa)
	for i, host := range g.Stored(lypa).Subordinates {
		g.NewDomain(beta, names.Domain(fmt.Sprintf("user%d.dp.ua", i)), string(host))
	}
	g.fails(g.request(alpha, modifyLypa, lypaFields+"nserver: a.lypa.dp.ua 192.0.2.2\n"), "no room for a.lypa.dp.ua")
}

func TestTheLargestModifyThatDeletesHostsFitsOneCommit(t *testing.T) {
	g := newFixture(t)
	var old []string
	fields := lypaLine + "registrant: owner\n"
	g.NewContact(alpha, "owner")
	for i := range g.Policy().MaxContacts {
		fields += fmt.Sprintf("%s-c: %s\n", []string{"admin", "tech"}[i%2], g.NewContact(alpha, names.Handle(fmt.Sprint("staff", i))).Handle)
	}
	for i := range policy.MaxNameServers {
		parent := names.Domain(fmt.Sprintf("parent%d.dp.ua", i))
		g.NewDomain(alpha, parent)
		g.fillWithHosts(parent)
		old, fields = append(old, fmt.Sprintf("ns%d.example.net", i)), fields+fmt.Sprintf("nserver: new.%s 192.0.2.2\n", parent)
	}
	g.NewDomain(alpha, lypa, old...)
	result := g.succeeds(g.request(alpha, modifyLypa, fields), "DOMAIN CHANGED")
	g.same(policy.MaxNameServers, strings.Count(result.Body, "oldest unused host, ns1.parent"))
	g.verifies()
}
