package registry_test

import (
	"fmt"
	"net/netip"
	"testing"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

const (
	inside  names.Host = "ns.shop.dp.ua"
	outside names.Host = "ns.hosting.example"
)

func ips(texts ...string) (all []netip.Addr) {
	for _, s := range texts {
		all = append(all, netip.MustParseAddr(s))
	}
	return all
}

func (b registryFixture) newHost(by registry.Caller, name names.Host, addresses ...string) func() error {
	return func() error {
		return errOf(b.CreateHost(b.t.Context(), by, model.NameServer{Name: name, Addresses: ips(addresses...)}))
	}
}

func (b registryFixture) changeHost(by registry.Caller, req registry.HostUpdate) func() error {
	return func() error { return errOf(b.UpdateHost(b.t.Context(), by, req)) }
}

func (b registryFixture) dropHost(by registry.Caller, name names.Host, force bool) func() error {
	return func() error { return b.DeleteHost(b.t.Context(), by, name, force) }
}

func TestOnlyAParentsRegistrarCreatesAHostAndOnlyWithPublicGlue(t *testing.T) {
	b := newFixture(t, policy.UA)
	b.refuses(refusal.NotFound, "not registered", b.newHost(alpha, inside, "192.0.2.1"))
	b.NewDomain(fixture.Alpha, shop)
	var many []string
	for i := range 14 {
		many = append(many, fmt.Sprint("192.0.2.", i+1))
	}
	b.refuses(refusal.TooMany, "at most 13", b.newHost(alpha, inside, many...))
	b.refuses(refusal.Missing, "glue", b.newHost(alpha, inside))
	b.refuses(refusal.OutOfRange, "private", b.newHost(alpha, inside, "10.0.0.1"))
	b.refuses(refusal.NotPermitted, "only dp.alpha", b.newHost(beta, inside, "192.0.2.1"))
	b.refuses(refusal.AgainstPolicy, "no addresses", b.newHost(alpha, outside, "192.0.2.1"))
	b.Must(b.newHost(alpha, inside, many[:13]...)())
	b.refuses(refusal.Exists, "exists", b.newHost(alpha, inside, "192.0.2.1"))
	equal(t, "subordinates", b.Stored(shop).Subordinates, []names.Host{inside})

	b.requestTransfer(shop)
	b.refuses(refusal.StatusForbids, "pendingTransfer", b.newHost(alpha, "ns2.shop.dp.ua", "192.0.2.1"))
	b.refuses(refusal.StatusForbids, "pendingTransfer", b.dropHost(alpha, inside, true))
}

func TestAHostUpdateRemovesFirstAndRespectsLocks(t *testing.T) {
	b := newFixture(t, policy.UA)
	b.NewDomain(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.1", string(outside))
	type update = registry.HostUpdate
	one, two := ips("192.0.2.1"), ips("2001:db8::2")
	b.refuses(refusal.NotPermitted, "belongs to dp.alpha", b.changeHost(beta, update{Name: inside, Add: two}))
	b.refuses(refusal.Missing, "glue", b.changeHost(alpha, update{Name: inside, Remove: one}))
	b.refuses(refusal.NotFound, "not among", b.changeHost(alpha, update{Name: inside, Remove: two}))
	b.refuses(refusal.OutOfRange, "loopback", b.changeHost(alpha, update{Name: inside, Add: ips("::1")}))
	b.refuses(refusal.AgainstPolicy, "no addresses", b.changeHost(alpha, update{Name: outside, Add: one}))
	b.refuses(refusal.AgainstPolicy, "cannot set", b.changeHost(alpha, update{Name: inside, Statuses: set(model.ClientHold)}))
	b.Must(b.changeHost(alpha, update{Name: inside, Remove: one, Add: append(two, one...), Statuses: set(model.ClientUpdateProhibited, model.ClientDeleteProhibited)})())
	equal(t, "servers", b.servers(shop), "ns.shop.dp.ua 192.0.2.1 2001:db8::2 ns.hosting.example")

	unlock := lift(model.ClientUpdateProhibited)
	b.refuses(refusal.StatusForbids, "clientDeleteProhibited", b.dropHost(alpha, inside, true))
	b.refuses(refusal.StatusForbids, "clientUpdateProhibited", b.changeHost(alpha, update{Name: inside, Remove: one, Statuses: unlock}))
	b.Must(b.changeHost(alpha, update{Name: inside, Statuses: unlock})())
	b.PlantStatus(shop, model.ClientUpdateProhibited)
	b.refuses(refusal.StatusForbids, "follows its domain", b.changeHost(alpha, update{Name: inside, Remove: one}))
}

func TestWhoseDomainsADeletedHostMayLeaveDependsOnTheProfile(t *testing.T) {
	underBoth(t, func(b registryFixture, ua bool) {
		b.NewDomain(fixture.Alpha, shop, "own.shop.dp.ua 192.0.2.2")
		b.Must(b.newHost(alpha, inside, "192.0.2.1")())
		b.Must(b.newHost(alpha, outside)())
		b.NewDomain(fixture.Beta, other, string(inside), string(outside))

		b.refuses(refusal.NotPermitted, "belongs to dp.alpha", b.dropHost(beta, inside, true))
		if !ua {
			b.refuses(refusal.InUse, "force", b.dropHost(alpha, inside, false))
		}
		b.Must(b.dropHost(alpha, inside, !ua)())
		b.hear("HOST UNLINKED", "HOST UNLINKED")

		b.refuses(refusal.InUse, "outside", b.dropHost(alpha, outside, true))
		b.Policy().UnlinkExternal = true
		b.Must(b.dropHost(alpha, outside, true)())
		b.hear("HOST UNLINKED", "HOST UNLINKED")
		equal(b.t, "beta's servers", len(b.Stored(other).NameServers), 0)

		b.refuses(refusal.InUse, "your own", b.dropHost(alpha, "own.shop.dp.ua", false))
		b.refusesIf(!ua, refusal.InUse, "your own", b.dropHost(alpha, "own.shop.dp.ua", true))
		equal(b.t, "own servers", b.servers(shop), pick(ua, "own.shop.dp.ua 192.0.2.2", ""))
		equal(b.t, "subordinates", len(b.Stored(shop).Subordinates), pick(ua, 1, 0))
	})
}

func TestHostInfoFollowsATransferThatNoJobHasEndedYet(t *testing.T) {
	b := newFixture(t, policy.UA)
	b.refuses(refusal.NotFound, "no host", func() error { return errOf(b.HostInfo(t.Context(), beta.Actor, inside)) })
	b.NewDomain(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.1")
	b.requestTransfer(shop)
	b.goTo("2027-01-21 00:00+02")
	view, err := b.HostInfo(t.Context(), alpha.Actor, inside)
	b.Must(err)
	equal(t, "sponsor", view.Sponsor, fixture.Beta)
	equal(t, "transferred", view.Transferred, instant("2027-01-20 12:00+02"))
}

func TestNoDomainLinksAHostWhoseDeletionIsOverdue(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.1")
	b.goTo("2028-02-14 12:00+02")
	err := b.create(beta, b.Spec(fixture.Beta, other, string(inside)))()
	equal(t, "refusal", refusal.KindOf(err), refusal.NotPermitted)
	equal(t, "balance", b.Money(fixture.Beta), fixture.Funds)
}
