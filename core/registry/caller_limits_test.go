package registry_test

import (
	"testing"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

func TestADryRunLeavesNoTrace(t *testing.T) {
	b, ctx := newFixture(t, policy.DPUA), t.Context()
	spec := b.Spec(fixture.Alpha, shop, "ns.shop.dp.ua 192.0.2.1", "ns.example.net")
	before, by := b.Snapshot(), alpha
	by.Channel, by.DryRun, by.Receipt.ID = model.ChannelMail, &registry.DryRun{}, "form-1"
	b.Must(errOf(b.CreateContact(ctx, by, registry.ContactSpec{Handle: names.AutoHandle, ContactDetails: fixture.Person()})))
	b.Must(b.create(by, spec)())
	equal(t, "cost", by.DryRun.Cost(), fixture.CreatePrice)
	equal(t, "changes", len(by.DryRun.Changes), 3)
	equal(t, "store", b.Snapshot(), before)
	equal(t, "the next ROID", b.NewContact(fixture.Alpha, "next").ROID, "C2-DP")
	by.DryRun = nil
	b.Must(b.create(by, spec)())
}

func TestADryRunCountsWrongCodes(t *testing.T) {
	b, by := newFixture(t, policy.DPUA), beta
	b.NewDomain(fixture.Alpha, shop)
	by.DryRun = &registry.DryRun{}
	var err error
	for range 101 {
		_, err = b.RequestTransfer(t.Context(), by, registry.TransferRequest{Name: shop, Auth: "wrong"})
	}
	equal(t, "refusal", refusal.KindOf(err), refusal.TooManyGuesses)
}

func TestNothingCostsMoreThanWasConfirmed(t *testing.T) {
	b, by := newFixture(t, policy.DPUA), alpha
	create := func() error { return b.create(by, b.Spec(fixture.Alpha, shop))() }
	b.NewContact(fixture.Alpha, "alpha")
	by.MaxCharge = new(fixture.CreatePrice - 1)
	b.refuses(refusal.OutOfRange, "you confirmed 99.99", create)
	by.MaxCharge = new(fixture.CreatePrice)
	b.Must(create())
}

func TestReadOnlyCallerChangesNothingAndSeesNoCode(t *testing.T) {
	b, ctx, by := newFixture(t, policy.DPUA), t.Context(), alpha
	by.Role = model.RoleViewer
	b.NewDomain(fixture.Alpha, shop)
	b.requestTransfer(shop)
	unread, err := b.Registry.Notices(ctx, by.Actor, "", 0)
	b.Must(err)
	for _, command := range []func() error{
		b.create(by, b.Spec(fixture.Alpha, other)),
		func() error { return errOf(b.ApproveTransfer(ctx, by, registry.TransferAnswer{Name: shop})) },
		func() error { return errOf(b.Acknowledge(ctx, by, unread[0].ID)) },
		func() error { return b.DeleteNameServerSet(ctx, by, "main") },
	} {
		b.refuses(refusal.NotPermitted, "read-only", command)
	}
	view, err := b.DomainInfo(ctx, by.Actor, shop, "")
	b.Must(err)
	list, err := b.ListDomains(ctx, by.Actor, registry.ListQuery{})
	b.Must(err)
	equal(t, "codes", []string{string(view.Auth), string(list.Items[0].Auth)}, []string{model.Mask, model.Mask})
}
