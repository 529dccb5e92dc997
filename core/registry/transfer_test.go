package registry_test

import (
	"strings"
	"testing"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

func TestApprovalMovesTheDomainItsHostsAndACopyOfItsRegistrant(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.Must(errOf(b.CreateContact(t.Context(), alpha, registry.ContactSpec{
		Handle: "alpha", ContactDetails: fixture.Person(), Auth: "contact-code", Disclosure: registry.DisclosureChange{Show: model.DiscloseAll},
	})))
	was := b.NewDomain(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.1")
	b.PlantStatus(shop, model.ClientAutoRenew)
	b.PlantStatus(shop, model.ClientHold)
	b.requestTransfer(shop)
	d, err := b.ApproveTransfer(t.Context(), alpha, registry.TransferAnswer{Name: shop})
	b.Must(err)

	equal(t, "sponsor", d.Sponsor, fixture.Beta)
	equal(t, "host's sponsor", b.host("ns.shop.dp.ua").Sponsor, fixture.Beta)
	equal(t, "expiry", d.Expires, was.Expires.AddDate(1, 0, 0))
	equal(t, "statuses", d.Statuses, model.Statuses{model.ClientHold})
	equal(t, "code", string(d.Auth), "")
	equal(t, "contacts", len(d.Contacts), 0)
	equal(t, "balances", []model.Money{b.Money(fixture.Alpha), b.Money(fixture.Beta)}, []model.Money{fixture.Funds - 100_00, fixture.Funds - 80_00})
	copied, err := b.ContactInfo(t.Context(), beta.Actor, d.Registrant, "")
	b.Must(err)
	equal(t, "copy", copied.ContactDetails, fixture.Person())
	if copied.Sponsor != fixture.Beta || copied.Disclosed != 0 || copied.Auth != "" || copied.Links != 1 || b.links("alpha") != 0 {
		t.Errorf("the copy is %+v", copied)
	}
	equal(t, "alpha hears", b.titles(fixture.Alpha), []string{"DOMAIN TRANSFER REQUEST", "DOMAIN TRANSFER APPROVE"})
	equal(t, "beta hears", b.titles(fixture.Beta), []string{"DOMAIN TRANSFER APPROVE"})
}

func TestApprovalFailsAndWaitsIfTheGainingRegistrarCannotPay(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop)
	b.requestTransfer(shop)
	b.SetMoney(fixture.Beta, 79_99)
	approve := func() error { return errOf(b.ApproveTransfer(t.Context(), alpha, registry.TransferAnswer{Name: shop})) }
	b.refuses(refusal.CannotPay, "dp.beta has insufficient funds", approve)
	if err := approve(); strings.Contains(err.Error(), "79.99") {
		t.Errorf("one registrar learns another's balance: %v", err)
	}
	b.SetMoney(fixture.Beta, 80_00)
	b.Configure(fixture.Alpha, func(r *model.Registrar) { r.ContractUntil = "2026-12-31" })
	b.refuses(refusal.NotPermitted, "only read, and approve", func() error { return errOf(b.RejectTransfer(t.Context(), alpha, registry.TransferAnswer{Name: shop})) })
	b.Must(approve())
}

func TestOnlyThePartiesEndATransferAndThatSpendsTheCode(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewRegistrar("dp.gamma")
	gamma := fixture.By("dp.gamma")
	b.NewDomain(fixture.Alpha, shop)
	request := func(by registry.Caller, code model.AuthCode) func() error {
		return func() error {
			return errOf(b.RequestTransfer(t.Context(), by, registry.TransferRequest{Name: shop, Auth: code}))
		}
	}
	query := func(by registry.Caller) func() error {
		return func() error { return errOf(b.QueryTransfer(t.Context(), by.Actor, shop, "")) }
	}
	b.refuses(refusal.NoTransfer, "nobody has asked", query(alpha))
	b.refuses(refusal.NoTransfer, "no transfer", func() error { return errOf(b.ApproveTransfer(t.Context(), alpha, registry.TransferAnswer{Name: shop})) })
	b.refuses(refusal.OwnDomain, "already", request(alpha, fixture.Code))
	b.refuses(refusal.WrongCode, "wrong", request(beta, "CODE-4711"))
	b.refuses(refusal.Missing, "auth code", request(beta, ""))

	b.requestTransfer(shop)
	b.refuses(refusal.TransferPending, "pendingTransfer", request(gamma, fixture.Code))
	b.refuses(refusal.Missing, "auth code", query(gamma))
	b.refuses(refusal.NotPermitted, "belongs to dp.alpha", func() error { return errOf(b.ApproveTransfer(t.Context(), beta, registry.TransferAnswer{Name: shop})) })
	b.refuses(refusal.NotPermitted, "belongs to dp.alpha", func() error { return errOf(b.RejectTransfer(t.Context(), gamma, registry.TransferAnswer{Name: shop})) })
	b.refuses(refusal.NotPermitted, "that asked", func() error { return errOf(b.CancelTransfer(t.Context(), alpha, registry.TransferAnswer{Name: shop})) })

	b.Must(errOf(b.CancelTransfer(t.Context(), beta, registry.TransferAnswer{Name: shop})))
	last, err := b.QueryTransfer(t.Context(), beta.Actor, shop, "")
	b.Must(err)
	equal(t, "state", last.State, model.ClientCancelled)
	b.refuses(refusal.WrongCode, "not set", request(beta, fixture.Code))
	equal(t, "balance", b.Money(fixture.Beta), fixture.Funds)
}

func TestMailCanUnlockADomainThatATransferLeftWithoutContacts(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop)
	b.PlantStatus(shop, model.ClientUpdateProhibited)
	b.requestTransfer(shop)
	d, err := b.ApproveTransfer(t.Context(), alpha, registry.TransferAnswer{Name: shop})
	b.Must(err)

	spec := b.Spec(fixture.Beta, shop)
	spec.Auth, spec.Statuses.Remove = "", d.Statuses
	byMail := registry.As(model.RegistrarActor(fixture.Beta, model.ChannelMail))
	b.refuses(refusal.StatusForbids, "also changes registrant", b.replace(byMail, spec))
	spec.Registrant = d.Registrant
	b.Must(b.replace(byMail, spec)())
	equal(t, "statuses", len(b.Stored(shop).Statuses), 0)
}

func TestATransfersPriceIsWhatItsApprovalBills(t *testing.T) {
	for years, want := range map[int]model.Money{1: fixture.RenewPrice, 10: 0} {
		b := newFixture(t, policy.DPUA)
		d, err := b.CreateDomain(t.Context(), alpha, registry.NewDomain{DomainSpec: b.Spec(fixture.Alpha, shop), Years: years})
		b.Must(err)
		quote, err := b.QuoteTransfer(t.Context(), beta.Actor, d)
		b.Must(err)
		b.requestTransfer(shop)
		b.Must(errOf(b.ApproveTransfer(t.Context(), alpha, registry.TransferAnswer{Name: shop})))
		equal(t, "price", quote.Total(), want)
		equal(t, "billed", fixture.Funds-b.Money(fixture.Beta), want)
	}
}

func TestAnAnswerIsForTheRequestThatWasShown(t *testing.T) {
	b, ctx := newFixture(t, policy.DPUA), t.Context()
	b.NewDomain(fixture.Alpha, shop)
	b.requestTransfer(shop)
	first := registry.TransferAnswer{Name: shop, Shown: new(b.Stored(shop).Transfer.ID())}
	b.Plant(shop, func(d *model.Domain) { d.Transfer.Requested = d.Transfer.Requested.Add(time.Minute) })

	b.refuses(refusal.TransferPending, "newer request", func() error { return errOf(b.ApproveTransfer(ctx, alpha, first)) })
	b.refuses(refusal.TransferPending, "newer request", func() error { return errOf(b.RejectTransfer(ctx, alpha, first)) })
	b.refuses(refusal.TransferPending, "newer request", func() error { return errOf(b.CancelTransfer(ctx, beta, first)) })
	b.Must(errOf(b.ApproveTransfer(ctx, alpha, registry.TransferAnswer{Name: shop, Shown: new(b.Stored(shop).Transfer.ID())})))
}
