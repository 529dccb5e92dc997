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

func TestAGeneratedHandleSkipsThoseThatAreTaken(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewContact(fixture.Beta, "dp2")
	c := b.NewContact(fixture.Alpha, names.AutoHandle)
	equal(t, "handle and ROID", string(c.Handle)+" "+string(c.ROID), "dp3 C3-DP")
}

func TestALinkedContactCannotBeDeleted(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop)
	remove := func(by registry.Caller) func() error {
		return func() error { return b.DeleteContact(t.Context(), by, "alpha") }
	}
	b.refuses(refusal.InUse, "linked to 1 domain", remove(alpha))
	b.NewContact(fixture.Alpha, "next")
	b.Must(b.replace(alpha, registry.DomainSpec{Name: shop, Registrant: "next"})())
	b.refuses(refusal.NotPermitted, "belongs to dp.alpha", remove(beta))
	b.Must(remove(alpha)())
	b.refuses(refusal.NotFound, "no contact", remove(alpha))
}

func TestAContactShowsToAStrangerOnlyWithItsOwnCode(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	spec := registry.ContactSpec{Handle: "alpha", ContactDetails: fixture.Person(), Auth: "its-own", Disclosure: registry.DisclosureChange{Show: model.DiscloseAll}}
	b.Must(errOf(b.CreateContact(t.Context(), alpha, spec)))
	b.NewDomain(fixture.Alpha, shop)
	b.refuses(refusal.Exists, "taken", func() error { return errOf(b.CreateContact(t.Context(), beta, spec)) })
	b.refuses(refusal.WrongCode, "wrong", func() error { return errOf(b.ContactInfo(t.Context(), beta.Actor, "alpha", fixture.Code)) })

	public, err := b.ContactInfo(t.Context(), beta.Actor, "alpha", "")
	b.Must(err)
	equal(t, "without consent", public.ContactDetails, model.ContactDetails{})
	equal(t, "code", string(public.Auth), "")
	full, err := b.ContactInfo(t.Context(), beta.Actor, "alpha", "its-own")
	b.Must(err)
	equal(t, "with the code", full.ContactDetails, fixture.Person())
}

func TestConsentStaysWithTheNameInEitherFormAndLapsesWithANewOne(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	spec := registry.ContactSpec{Handle: "olena", ContactDetails: b.NewContact(fixture.Alpha, "olena").ContactDetails}
	b.Must(errOf(b.RecordConsent(t.Context(), fixture.Operator, "olena", true)))
	consent := func() bool {
		c, err := b.ReplaceContact(t.Context(), alpha, spec)
		b.Must(err)
		return c.Consent
	}
	spec.Int, spec.Loc = model.Postal{}, spec.Int
	equal(t, "in the other form", consent(), true)
	spec.Loc.Name = "Ihor Inshyi"
	equal(t, "under another name", consent(), false)
}

func TestTheMaskIsNeverStoredAsACode(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop)
	contact := func(handle names.Handle) registry.ContactSpec {
		return registry.ContactSpec{Handle: handle, ContactDetails: fixture.Person(), Auth: model.Mask}
	}
	for _, command := range []func() error{
		b.create(alpha, registry.DomainSpec{Name: other, Registrant: "alpha", Auth: model.Mask}),
		b.replace(alpha, registry.DomainSpec{Name: shop, Registrant: "alpha", Auth: model.Mask}),
		func() error { return errOf(b.CreateContact(t.Context(), alpha, contact("new"))) },
		func() error { return errOf(b.ReplaceContact(t.Context(), alpha, contact("alpha"))) },
	} {
		b.refuses(refusal.OutOfRange, "stands in", command)
	}
}
