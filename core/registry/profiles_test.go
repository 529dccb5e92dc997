package registry_test

import (
	"fmt"
	"strings"
	"testing"

	"dpnic/core/auth/password"
	"dpnic/core/billing"
	"dpnic/core/frontend/autodbm"
	"dpnic/core/frontend/whois"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

// refusesIf asserts a refusal under one profile, and success under the other.
func (b registryFixture) refusesIf(refused bool, kind refusal.Kind, says string, command func() error) {
	b.t.Helper()
	if refused {
		b.refuses(kind, says, command)
	} else {
		b.Must(command())
	}
}

func (b registryFixture) deletion(name names.Domain) func() error {
	return func() error { return errOf(b.DeleteDomain(b.t.Context(), alpha, registry.Deletion{Name: name})) }
}

func TestWhatANewDomainMayHoldDependsOnTheProfile(t *testing.T) {
	underBoth(t, func(b registryFixture, ua bool) {
		b.refusesIf(ua, refusal.Malformed, "places 3 and 4", b.create(alpha, b.Spec(fixture.Alpha, "ab--c.dp.ua")))
		b.Must(b.create(alpha, b.Spec(fixture.Alpha, "xn--h1aeh.dp.ua"))())
		equal(b.t, "code", b.Stored("xn--h1aeh.dp.ua").Auth, pick(ua, fixture.Code, ""))

		spec := b.Spec(fixture.Alpha, "masked.dp.ua")
		spec.Auth = model.Mask
		equal(b.t, "a bad code is ignored", b.create(alpha, spec)() == nil, ua)

		spec = b.Spec(fixture.Alpha, "brand.dp.ua")
		spec.License = "12345"
		b.refusesIf(!ua, refusal.AgainstPolicy, "no license", b.create(alpha, spec))

		for i := range 9 {
			b.NewContact(fixture.Alpha, names.Handle(fmt.Sprint("cc", i)))
		}
		with := func(admins, techs, billings int) func() error {
			spec := b.Spec(fixture.Alpha, names.Domain(fmt.Sprintf("a%dt%db%d.dp.ua", admins, techs, billings)))
			spec.Contacts = nil
			for role, n := range map[model.Role]int{model.Admin: admins, model.Tech: techs, model.Billing: billings} {
				for i := range n {
					spec.Contacts = append(spec.Contacts, model.ContactRef{Role: role, Handle: names.Handle(fmt.Sprint("cc", i))})
				}
			}
			return b.create(alpha, spec)
		}
		b.Must(with(8, 8, 0)())
		b.refuses(refusal.TooMany, "at most 16", with(8, 8, 1))
		b.refusesIf(ua, refusal.TooMany, "at most 8", with(9, 1, 0))
		b.refusesIf(ua, refusal.AgainstPolicy, "no billing", with(1, 1, 1))
	})
}

func TestRenewalStatusesDependOnTheProfile(t *testing.T) {
	underBoth(t, func(b registryFixture, ua bool) {
		b.register(shop)
		b.register(other)
		renew := func(name names.Domain) func() error {
			return func() error { return errOf(b.RenewDomain(b.t.Context(), alpha, registry.Renewal{Name: name})) }
		}
		b.refusesIf(ua, refusal.AgainstPolicy, "cannot set", func() error { return b.restate(shop, set(model.ClientAutoRenew)) })
		b.refusesIf(!ua, refusal.AgainstPolicy, "cannot set", func() error { return b.restate(other, set(model.ClientRenewProhibited)) })
		b.refusesIf(ua, refusal.StatusForbids, "clientRenewProhibited", renew(other))
		// Under ua a domain has it only by bringing it from the pseudo-registrar.
		b.PlantStatus(shop, model.ServerRenewProhibited)
		b.goJustBefore("2028-02-14 12:00+02")
		b.runJob()
		b.expiresAt(shop, "2028-01-15 12:00+02")
		b.refusesIf(ua, refusal.StatusForbids, "serverRenewProhibited", renew(shop))
		b.goTo("2028-02-14 12:00+02")
		b.runJob()
		b.expiresAt(shop, "2029-01-15 12:00+02")
		b.expiresAt(other, "2029-01-15 12:00+02")
	})
}

func TestOnlyUAAllowsDeletionInGraceAndDatesADomainFromItsRestore(t *testing.T) {
	underBoth(t, func(b registryFixture, ua bool) {
		b.register(shop)
		b.register(other)
		b.goJustBefore("2028-01-15 12:00+02")
		b.remove(shop)
		b.goTo("2028-01-15 12:00+02")
		b.runJob()
		b.refusesIf(!ua, refusal.StatusForbids, "GracePeriod", b.deletion(other))

		b.goTo("2028-02-14 11:59+02")
		d, err := b.RestoreDomain(b.t.Context(), alpha, shop)
		b.Must(err)
		equal(b.t, "created", d.Created, pick(ua, fixture.Start, b.Time.Now()))
		b.expiresAt(shop, "2029-02-14 11:59+02")
		equal(b.t, "balance", b.Money(fixture.Alpha), fixture.Funds-500_00)
	})
}

// deleteByMail returns the subjects of the robot's answers.
func (b registryFixture) deleteByMail(name names.Domain) string {
	b.t.Helper()
	robot := &autodbm.Robot{Registry: b.Registry, Store: b.Store, Blobs: b.Blobs, Wall: b.Time, Passwords: verifier}
	headers := []autodbm.Header{{Name: "From", Value: "desk@office.example"}, {Name: "Subject", Value: "[dp.alpha] DELETE " + string(name)}}
	raw := fmt.Sprintf("From: %s\r\nSubject: %s\r\n\r\ndomain: %s\nmnt-by: dp.alpha\npassword: %s\nsource: DPNIC\n", headers[0].Value, headers[1].Value, name, fixture.Password)
	b.Must(robot.Receive(b.t.Context(), autodbm.Delivery{
		ID: string(name), Arrived: b.Time.Now(), ReturnPath: "desk@office.example", SPF: true,
		Headers: headers, Content: strings.NewReader(raw), Size: int64(len(raw)),
	}))
	b.Must(errOf(robot.Inbox().Drain(b.t.Context())))
	var all []string
	for _, l := range b.Letters() {
		what, _, _ := strings.Cut(strings.TrimPrefix(l.Subject, "[DPNIC] "), ":")
		all = append(all, what)
	}
	return strings.Join(all, ", ")
}

var verifier = password.NewVerifier()

func TestSubordinateHostsGoWithTheirDomainOrStandInItsWay(t *testing.T) {
	underBoth(t, func(b registryFixture, ua bool) {
		b.NewDomain(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.1")
		b.NewDomain(fixture.Alpha, other, "ns.other.dp.ua 192.0.2.2")
		b.NewDomain(fixture.Beta, "guest.dp.ua", "ns.shop.dp.ua")
		if ua {
			b.refuses(refusal.InUse, "delete them first", b.deletion(other))
		}
		equal(b.t, "unused elsewhere", b.deleteByMail(other), "ACCEPTED, DOMAIN DELETED, HOST UNLINKED")
		equal(b.t, "used elsewhere", b.deleteByMail(shop), pick(ua, "ACCEPTED, DOMAIN DELETED, HOST UNLINKED, HOST UNLINKED", "ACCEPTED, FAILURE"))
		equal(b.t, "guest", b.servers("guest.dp.ua"), pick(ua, "", "ns.shop.dp.ua 192.0.2.1"))
	})
}

func TestADomainsCodeShowsItsRegistrantOnlyUnderDPUA(t *testing.T) {
	underBoth(t, func(b registryFixture, ua bool) {
		b.NewDomain(fixture.Alpha, shop)
		view, err := b.DomainInfo(b.t.Context(), beta.Actor, shop, fixture.Code)
		b.Must(err)
		equal(b.t, "domain, registrant", []bool{view.Full, view.Owner != nil}, []bool{true, !ua})
		b.refuses(refusal.WrongCode, "contact alpha", func() error { return errOf(b.ContactInfo(b.t.Context(), beta.Actor, "alpha", fixture.Code)) })
	})
}

func TestATransfersYearIsSkippedAndUnbilledPastItsLimits(t *testing.T) {
	cases := []struct {
		expires  string
		contract calendar.Date
		dpua, ua int
	}{
		{"2036-01-15 12:00+02", "", 1, 1},
		{"2036-01-15 12:01+02", "", 0, 0},
		{"2028-06-30 23:59+03", "2027-06-30", 1, 1},
		{"2028-07-01 00:00+03", "2027-06-30", 0, 1},
		{"2029-02-28 23:59+02", "2028-02-28", 1, 1},
		{"2029-03-01 00:00+02", "2028-02-29", 0, 1},
	}
	underBoth(t, func(b registryFixture, ua bool) {
		for i, c := range cases {
			name := b.NewDomain(fixture.Alpha, names.Domain(fmt.Sprintf("n%d.dp.ua", i))).Name
			b.Plant(name, func(d *model.Domain) { d.Expires = instant(c.expires) })
			b.contractUntil(fixture.Beta, c.contract)
			had, years := b.Money(fixture.Beta), pick(ua, c.dpua, c.ua)
			b.requestTransfer(name)
			d, err := b.ApproveTransfer(b.t.Context(), alpha, registry.TransferAnswer{Name: name})
			b.Must(err)
			equal(b.t, c.expires+" becomes", d.Expires, instant(c.expires).AddDate(years, 0, 0))
			equal(b.t, c.expires+" costs", had-b.Money(fixture.Beta), model.Money(years)*80_00)
		}
	})
}

func TestWHOISMarksCyrillicOrTheLocFormAsLoc(t *testing.T) {
	underBoth(t, func(b registryFixture, ua bool) {
		details := fixture.Person()
		details.Int, details.Loc = model.Postal{}, model.Postal{Name: "Олена", Organization: "Sample Ltd", City: "Дніпро", Country: "UA"}
		b.Must(errOf(b.CreateContact(b.t.Context(), alpha, registry.ContactSpec{
			Handle: "firm", ContactDetails: details, Disclosure: registry.DisclosureChange{Show: model.DiscloseAll},
		})))
		answer := strings.Join(strings.Fields(string(whois.New(b.Registry, b.Log).Answer(b.t.Context(), "contact:firm"))), " ")
		for _, want := range []string{"person-loc: Олена", pick(ua, "organization: Sample Ltd", "organization-loc: Sample Ltd")} {
			if !strings.Contains(answer, want) {
				b.t.Errorf("want %q in %s", want, answer)
			}
		}
	})
}

func TestEachZoneHasItsOwnPricesAndStopList(t *testing.T) {
	underBoth(t, func(b registryFixture, ua bool) {
		const twin = "shop.dnipro.example"
		b.Reprice("dnipro.example", billing.Prices{"create": 7_00, "renew": 5_00, "restore": 11_00})
		b.Must(errOf(b.SetStopped(b.t.Context(), fixture.Operator, shop, true)))
		b.refuses(refusal.AgainstPolicy, "stop list", b.create(alpha, b.Spec(fixture.Alpha, shop)))
		b.register(twin, pick(ua, model.ClientAutoRenew, model.ClientHold))
		b.goTo("2028-02-14 12:00+02")
		b.runJob()
		b.remove(twin)
		b.Must(errOf(b.RestoreDomain(b.t.Context(), alpha, twin)))
		b.Must(errOf(b.SetStopped(b.t.Context(), fixture.Operator, shop, false)))
		b.register(shop)
		equal(b.t, "spent", fixture.Funds-b.Money(fixture.Alpha), 7_00+5_00+11_00+fixture.CreatePrice)
	})
}

func TestABlockedRegistrarMakesFreeChangesButBuysNothing(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.register(shop)
	b.Configure(fixture.Alpha, func(r *model.Registrar) { r.Blocked = true })
	b.refuses(refusal.CannotPay, "blocked", b.create(alpha, b.Spec(fixture.Alpha, other)))
	b.Must(b.restate(shop, set(model.ClientHold)))
	b.remove(shop)
	b.refuses(refusal.CannotPay, "blocked", func() error { return errOf(b.RestoreDomain(t.Context(), alpha, shop)) })
}
