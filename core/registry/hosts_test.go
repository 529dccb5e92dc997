package registry_test

import (
	"fmt"
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

func TestANameServerWithoutAddressesKeepsItsGlue(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop, "ns.shop.dp.ua 2001:db8::1 192.0.2.1")
	b.Must(b.replace(alpha, b.Spec(fixture.Alpha, shop, "ns.shop.dp.ua"))())
	equal(t, "kept", b.servers(shop), "ns.shop.dp.ua 192.0.2.1 2001:db8::1")
	b.NewDomain(fixture.Alpha, other, "ns.shop.dp.ua 192.0.2.2", "ns2.shop.dp.ua 192.0.2.3")
	equal(t, "changed through another domain", b.servers(shop), "ns.shop.dp.ua 192.0.2.2")
	equal(t, "subordinates", b.Stored(shop).Subordinates, []names.Host{"ns.shop.dp.ua", "ns2.shop.dp.ua"})
}

func TestDeleteUnlinksHostsAndRestoreBringsBackOnlyItsOwn(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.1", "ns.example.net")
	b.NewDomain(fixture.Beta, other, "ns.shop.dp.ua", "ns.example.net")
	b.remove(shop)
	equal(t, "before the follow-up", b.servers(other), "ns.example.net")

	b.Time.Set(fixture.Start.AddDate(0, 0, 20))
	d, err := b.RestoreDomain(t.Context(), alpha, shop)
	b.Must(err)
	equal(t, "expiry", d.Expires, b.Time.Now().AddDate(1, 0, 0))
	equal(t, "created", d.Created, fixture.Start)
	equal(t, "balance", b.Money(fixture.Alpha), fixture.Funds-100_00-300_00)
	equal(t, "restored", b.servers(shop), "ns.example.net ns.shop.dp.ua 192.0.2.1")
	equal(t, "not relinked", b.servers(other), "ns.example.net")

	b.RunFollowUps()
	equal(t, "after the follow-up", b.servers(shop), "ns.example.net ns.shop.dp.ua 192.0.2.1")
	equal(t, "stored", len(b.Stored(other).NameServers), 1)
	equal(t, "alpha lost", b.Notices(fixture.Alpha)[0].Affected, []names.Domain{shop})
	equal(t, "beta lost", b.Notices(fixture.Beta)[0].Affected, []names.Domain{other})
}

func TestAHostOf500DomainsIsUnlinkedFromAll(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.1")
	users := map[names.Registrar][]names.Domain{}
	for i, id := range []names.Registrar{fixture.Alpha, fixture.Beta} {
		b.SetMoney(id, 25000_00)
		for n := range 250 {
			users[id] = append(users[id], b.NewDomain(id, names.Domain(fmt.Sprintf("d%d-%03d.dp.ua", i, n)), "ns.shop.dp.ua").Name)
		}
	}
	equal(t, "links", b.host("ns.shop.dp.ua").Links, 501)
	b.remove(shop)

	letters := b.Letters()
	equal(t, "letters", len(letters), 2)
	for i, id := range []names.Registrar{fixture.Alpha, fixture.Beta} {
		equal(t, "subject", letters[i].Subject, "[DPNIC] HOST UNLINKED: ns.shop.dp.ua")
		equal(t, "its own domains", strings.Count(letters[i].Body, fmt.Sprintf(" d%d-", i)), 250)
		equal(t, "the other's domains", strings.Count(letters[i].Body, fmt.Sprintf(" d%d-", 1-i)), 0)
		for _, name := range users[id] {
			equal(t, string(name), len(b.Stored(name).NameServers), 0)
		}
	}
	for key := range b.Snapshot() {
		if f := key.Family(); f == store.Links || f == store.Unlinks || f == store.Tasks {
			t.Errorf("%v is left over", key)
		}
	}
}

// swapEverything replaces 13 hosts and 17 contacts at once. Each new host lies
// under a different domain, whose list of hosts changes too.
func swapEverything(b registryFixture) {
	specs := [2]registry.DomainSpec{}
	for side := range specs {
		var servers []string
		for i := range policy.MaxNameServers {
			servers = append(servers, fmt.Sprintf("ns%d.example.net", i))
			if side == 1 {
				parent := b.NewDomain(fixture.Alpha, names.Domain(fmt.Sprintf("p%d.dp.ua", i)))
				servers[i] = fmt.Sprintf("ns.%s 192.0.2.%d", parent.Name, i+1)
			}
		}
		spec := b.Spec(fixture.Alpha, shop, servers...)
		spec.Registrant, spec.Contacts = b.NewContact(fixture.Alpha, names.Handle(fmt.Sprint("owner", side))).Handle, nil
		for i := range 16 {
			spec.Contacts = append(spec.Contacts, model.ContactRef{Role: model.Tech, Handle: b.NewContact(fixture.Alpha, names.Handle(fmt.Sprintf("tech%dx%d", side, i))).Handle})
		}
		specs[side] = spec
	}
	b.Must(b.create(alpha, specs[0])())
	b.Must(b.replace(registry.As(model.RegistrarActor(fixture.Alpha, model.ChannelMail)), specs[1])())

	equal(b.t, "letters", len(b.Letters()), 1)
	for side, spec := range specs {
		for _, handle := range (model.Domain{Registrant: spec.Registrant, Contacts: spec.Contacts}).Handles() {
			equal(b.t, string(handle), b.links(handle), int64(side))
		}
		for _, ns := range spec.NameServers {
			equal(b.t, string(ns.Name), b.host(ns.Name).Links, int64(side))
		}
	}
	history, err := store.Collect(b.History(b.t.Context(), model.System, model.KindDomain, string(shop)))
	b.Must(err)
	equal(b.t, "history", len(history), 2)
}

func TestTheLargestModifyFitsOneCommit(t *testing.T) { swapEverything(newFixture(t, policy.DPUA)) }

func TestADomainHasAtMost50HostsAndIsDeletedWithThem(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop)
	var servers []string
	for i := range policy.MaxSubordinates {
		servers = append(servers, fmt.Sprintf("ns%d.shop.dp.ua 192.0.2.1", i))
		b.Must(b.replace(alpha, b.Spec(fixture.Alpha, shop, servers[max(0, i-12):]...))())
	}
	b.refuses(refusal.AgainstPolicy, "has 50 hosts", b.replace(alpha, b.Spec(fixture.Alpha, shop, "more.shop.dp.ua 192.0.2.1")))
	b.remove(shop)
	equal(t, "notices", len(b.titles(fixture.Alpha)), policy.MaxSubordinates)
	b.Must(errOf(b.RestoreDomain(t.Context(), alpha, shop)))
	equal(t, "restored hosts", len(b.Stored(shop).Subordinates), policy.MaxNameServers)
}

func TestNewGlueIsAChangeOfTheDomainThatStatesIt(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.1")
	b.Must(b.replace(alpha, b.Spec(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.2"))())
	history, err := b.OwnHistory(t.Context(), alpha.Actor, model.KindDomain, string(shop))
	b.Must(err)
	equal(t, "changes", history[0].Changes, []string{"- glue: ns.shop.dp.ua 192.0.2.1", "+ glue: ns.shop.dp.ua 192.0.2.2"})

	b.PlantStatus(shop, model.ClientUpdateProhibited)
	spec := b.Spec(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.3")
	spec.Statuses.Remove = model.Statuses{model.ClientUpdateProhibited}
	b.refuses(refusal.StatusForbids, "also changes glue", b.replace(alpha, spec))
}
