package registry_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

func TestCreateBillsEachYearAndWritesTheLedgerAndHistory(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	by := alpha
	by.Reference = "tr-1"
	d, err := b.CreateDomain(t.Context(), by, registry.NewDomain{DomainSpec: b.Spec(fixture.Alpha, shop, "ns.example.net"), Years: 3})
	b.Must(err)
	equal(t, "expiry", d.Expires, fixture.Start.AddDate(3, 0, 0))
	equal(t, "ROID", d.ROID, "D3-DP")
	equal(t, "balance", b.Money(fixture.Alpha), fixture.Funds-300_00)

	s, err := b.Statement(t.Context(), model.System, fixture.Alpha, "", "")
	b.Must(err)
	lines, err := store.Collect(s.Lines)
	b.Must(err)
	equal(t, "entries", len(lines), 2)
	equal(t, "ledger", []billing.Entry{lines[1].Entry}, []billing.Entry{{At: fixture.Start, Registrar: fixture.Alpha, Kind: billing.Create, Amount: -300_00, Domain: shop, Years: 3}})

	history, err := store.Collect(b.History(t.Context(), model.System, model.KindDomain, string(shop)))
	b.Must(err)
	equal(t, "rows", len(history), 1)
	h := history[0]
	equal(t, "who", fmt.Sprint(h.Action, " ", h.Registrar, " ", h.Channel, " ", h.Reference), "CREATED dp.alpha epp tr-1")
	if changes := strings.Join(h.Changes, "\n"); !strings.Contains(changes, "+ nserver: ns.example.net") || strings.Contains(changes, string(fixture.Code)) {
		t.Errorf("the history should hold the name server and not the code:\n%s", changes)
	}
}

func TestCreateRefusals(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Beta, other, "ns.other.dp.ua 192.0.2.1")
	b.Must(errOf(b.SetStopped(t.Context(), fixture.Operator, "stop.dp.ua", true)))
	named := func(name names.Domain, servers ...string) func() error {
		return b.create(alpha, b.Spec(fixture.Alpha, name, servers...))
	}
	edited := func(edit func(*registry.DomainSpec)) func() error {
		spec := b.Spec(fixture.Alpha, shop)
		edit(&spec)
		return b.create(alpha, spec)
	}
	var fourteen []string
	for i := range 14 {
		fourteen = append(fourteen, fmt.Sprintf("ns%d.example.net", i))
	}

	b.refuses(refusal.Exists, "registered already", named(other))
	b.refuses(refusal.AgainstPolicy, "stop list", named("stop.dp.ua"))
	b.refuses(refusal.AgainstPolicy, "reserved", named("whoisprivacyprotect.dp.ua"))
	b.refuses(refusal.Malformed, "not in this registry", named("a.b.dp.ua"))
	b.refuses(refusal.Malformed, "could pass for a Latin name", named("xn--80a6aab.dp.ua"))
	b.refuses(refusal.TooMany, "at most 13", named(shop, fourteen...))
	b.refuses(refusal.Missing, "needs glue", named(shop, "ns.example.net", "ns.shop.dp.ua"))
	b.refuses(refusal.OutOfRange, "private", named(shop, "ns.shop.dp.ua 10.0.0.1"))
	b.refuses(refusal.AgainstPolicy, "takes no addresses", named(shop, "ns.example.net 192.0.2.1"))
	b.refuses(refusal.NotFound, "not registered", named(shop, "ns.absent.dp.ua 192.0.2.1"))
	b.refuses(refusal.NotPermitted, "only dp.beta", named(shop, "ns2.other.dp.ua 192.0.2.2"))
	b.refuses(refusal.NotPermitted, "only dp.beta", named(shop, "ns.other.dp.ua 192.0.2.2"))
	b.refuses(refusal.NotFound, "no contact nobody", edited(func(s *registry.DomainSpec) { s.Registrant = "nobody" }))
	b.refuses(refusal.NotPermitted, "belongs to dp.beta", edited(func(s *registry.DomainSpec) { s.Registrant = "beta" }))
	b.refuses(refusal.Missing, "needs a registrant", edited(func(s *registry.DomainSpec) { s.Registrant, s.Contacts = "", nil }))
	b.refuses(refusal.Malformed, "twice", edited(func(s *registry.DomainSpec) { s.Contacts = append(s.Contacts, s.Contacts[0]) }))
	b.refuses(refusal.AgainstPolicy, "serverHold", edited(func(s *registry.DomainSpec) { s.Statuses.Add = model.Statuses{model.ServerHold} }))

	b.SetMoney(fixture.Alpha, 99_99)
	b.refuses(refusal.CannotPay, "costs 100.00 and the balance of dp.alpha is 99.99", named(shop, "ns.example.net"))
	b.SetMoney(fixture.Alpha, 100_00)
	b.Configure(fixture.Alpha, func(r *model.Registrar) { r.Blocked = true })
	b.refuses(refusal.CannotPay, "blocked", named(shop))
	b.Configure(fixture.Alpha, func(r *model.Registrar) { r.Blocked, r.ContractUntil = false, "2027-01-14" })
	b.refuses(refusal.NotPermitted, "ended on 2027-01-14", named(shop))
	b.Configure(fixture.Alpha, func(r *model.Registrar) { r.ContractUntil = "2027-01-15" })
	b.Must(named(shop, "ns.other.dp.ua 192.0.2.1")())
	equal(t, "balance", b.Money(fixture.Alpha), 0)
}

func TestARefusalReservesNoROIDs(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	spec := b.Spec(fixture.Alpha, shop, "ns.example.net")
	b.SetMoney(fixture.Alpha, 0)
	b.Registry = registry.New(b.Policy(), b.Store, b.Blobs, b.Time)
	b.refuses(refusal.CannotPay, "insufficient funds", b.create(alpha, spec))
}

func TestRenewChecksTheStatedExpiryAndTheHorizon(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.Time.Set(time.Date(2027, 3, 1, 22, 30, 0, 0, time.UTC)) // 2 March in Kyiv
	b.NewDomain(fixture.Alpha, shop)
	renew := func(expiry calendar.Date, years int) func() error {
		return func() error {
			return errOf(b.RenewDomain(t.Context(), alpha, registry.Renewal{Name: shop, Expiry: expiry, Years: years}))
		}
	}
	b.Must(renew("2028-03-02", 0)())
	b.refuses(refusal.WrongExpiry, "expires on 2029-03-02", renew("2028-03-02", 1))
	b.Must(renew("2029-03-01", 1)())
	b.refuses(refusal.OutOfRange, "more than 10 years", renew("", 8))
	b.Must(renew("", 7)())
	equal(t, "balance", b.Money(fixture.Alpha), fixture.Funds-100_00-9*80_00)
	b.refuses(refusal.NotPermitted, "belongs to dp.alpha", func() error {
		return errOf(b.RenewDomain(t.Context(), beta, registry.Renewal{Name: shop}))
	})
}

func TestReplaceClearsWhatIsLeftOutButStatusesAndDS(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop, "ns.example.net")
	ds := []model.DS{{KeyTag: 1, Algorithm: 13, DigestType: 2, Digest: "AB"}}
	b.Plant(shop, func(d *model.Domain) { d.DS, d.Statuses = ds, model.Statuses{model.ClientHold} })
	b.NewContact(fixture.Alpha, "next")

	byMail := registry.Caller{Actor: model.RegistrarActor(fixture.Alpha, model.ChannelMail), Options: registry.Options{InReplyTo: "<1@alpha.example>"}}
	d, err := b.ReplaceDomain(t.Context(), byMail, registry.DomainSpec{Name: shop, Contacts: []model.ContactRef{{Role: model.Admin, Handle: "next"}}})
	b.Must(err)
	equal(t, "statuses", d.StatusesAt(b.Time.Now()), model.Statuses{model.ClientHold, model.Inactive})
	equal(t, "DS", d.DS, ds)
	equal(t, "code", string(d.Auth), "")
	equal(t, "links", []int64{b.links("alpha"), b.links("next"), b.host("ns.example.net").Links}, []int64{0, 1, 0})
	equal(t, "idle since", b.host("ns.example.net").IdleSince, fixture.Start)

	letters := b.Letters()
	equal(t, "letters", len(letters), 1)
	equal(t, "subject", letters[0].Subject, fmt.Sprintf("[DPNIC] DOMAIN CHANGED: shop.dp.ua (ROID #%s)", d.ROID))
	equal(t, "reply to", letters[0].InReplyTo, byMail.InReplyTo)
	if !strings.Contains(letters[0].Body, "next, has replaced alpha as the owner") {
		t.Errorf("no warning of the new owner:\n%s", letters[0].Body)
	}
	equal(t, "poll queue", b.titles(fixture.Alpha), nil)
}

func TestTheUpdateLockAdmitsOnlyTheLiftingOfStatuses(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.1", "ns.example.net")
	b.PlantStatus(shop, model.ClientUpdateProhibited)
	lift := func(servers ...string) registry.DomainSpec {
		spec := b.Spec(fixture.Alpha, shop, servers...)
		spec.Statuses.Remove = model.Statuses{model.ClientUpdateProhibited}
		return spec
	}
	b.refuses(refusal.StatusForbids, "clientUpdateProhibited", b.replace(alpha, b.Spec(fixture.Alpha, shop, "ns.shop.dp.ua", "ns.example.net")))
	b.refuses(refusal.StatusForbids, "also changes nserver", b.replace(alpha, lift("ns.shop.dp.ua")))
	b.refuses(refusal.StatusForbids, "also changes glue", b.replace(alpha, lift("ns.shop.dp.ua 192.0.2.9", "ns.example.net")))
	newCode := lift("ns.shop.dp.ua", "ns.example.net")
	newCode.Auth = "another-1"
	b.refuses(refusal.StatusForbids, "also changes auth", b.replace(alpha, newCode))
	b.refuses(refusal.StatusForbids, "follows its domain", b.create(alpha, b.Spec(fixture.Alpha, other, "ns.shop.dp.ua 192.0.2.9")))

	b.Must(b.replace(alpha, lift("ns.example.net", "ns.shop.dp.ua 192.0.2.1"))())
	equal(t, "statuses", len(b.Stored(shop).Statuses), 0)
}

func TestInfoShowsMoreWithTheCode(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.1")
	public, err := b.DomainInfo(t.Context(), beta.Actor, shop, "")
	b.Must(err)
	if public.Full || public.Auth != "" || public.Owner != nil || public.Subordinates != nil {
		t.Errorf("a stranger sees %+v", public)
	}
	full, err := b.DomainInfo(t.Context(), beta.Actor, shop, fixture.Code)
	b.Must(err)
	equal(t, "registrant", full.Owner.ContactDetails, fixture.Person())
	equal(t, "hosts", full.Subordinates, []names.Host{"ns.shop.dp.ua"})
}

func TestWrongCodesAreLimitedForAnHour(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop)
	for range 100 {
		equal(t, "kind", refusal.KindOf(errOf(b.DomainInfo(t.Context(), beta.Actor, shop, "guess"))), refusal.WrongCode)
	}
	right := func() error { return errOf(b.DomainInfo(t.Context(), beta.Actor, shop, fixture.Code)) }
	b.refuses(refusal.TooManyGuesses, "try again later", right)
	b.Time.Advance(time.Hour + time.Second)
	b.Must(right())
}

func TestListsHoldTheRegistrarsOwnObjectsInOrder(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.SetMoney(fixture.Alpha, 20000_00)
	var want []names.Domain
	for i := range 120 {
		want = append(want, b.NewDomain(fixture.Alpha, names.Domain(fmt.Sprintf("d%03d.dp.ua", i))).Name)
	}
	b.NewDomain(fixture.Beta, other)
	var got []names.Domain
	for d, err := range b.Domains(t.Context(), alpha.Actor, fixture.Alpha) {
		b.Must(err)
		got = append(got, d.Name)
	}
	equal(t, "domains", got, want)
}
