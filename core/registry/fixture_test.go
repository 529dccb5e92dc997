package registry_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

var (
	alpha = fixture.By(fixture.Alpha)
	beta  = fixture.By(fixture.Beta)
)

const (
	shop  names.Domain = "shop.dp.ua"
	other names.Domain = "other.dp.ua"
)

// registryFixture adds assertions to a fixture.
type registryFixture struct {
	*fixture.Fixture
	t *testing.T
}

func newFixture(t *testing.T, profile policy.ProfileName) registryFixture {
	return registryFixture{fixture.New(t, profile), t}
}

func errOf[T any](_ T, err error) error { return err }

// refuses asserts that a command is refused for a reason, and changes nothing.
func (b registryFixture) refuses(kind refusal.Kind, says string, command func() error) {
	b.t.Helper()
	before := b.Snapshot()
	err := command()
	if refusal.KindOf(err) != kind || !strings.Contains(err.Error(), says) {
		b.t.Fatalf("got %v (%s), want a refusal of kind %q that says %q", err, refusal.KindOf(err), kind, says)
	}
	if diff := cmp.Diff(before, b.Snapshot()); diff != "" {
		b.t.Fatalf("the refusal changed the store:\n%s", diff)
	}
}

func (b registryFixture) create(by registry.Caller, spec registry.DomainSpec) func() error {
	return func() error {
		return errOf(b.CreateDomain(b.t.Context(), by, registry.NewDomain{DomainSpec: spec}))
	}
}

func (b registryFixture) replace(by registry.Caller, spec registry.DomainSpec) func() error {
	return func() error { return errOf(b.ReplaceDomain(b.t.Context(), by, spec)) }
}

func (b registryFixture) requestTransfer(name names.Domain) {
	b.t.Helper()
	b.Must(errOf(b.RequestTransfer(b.t.Context(), beta, registry.TransferRequest{Name: name, Auth: fixture.Code})))
}

func (b registryFixture) remove(name names.Domain) {
	b.t.Helper()
	b.Must(errOf(b.DeleteDomain(b.t.Context(), alpha, registry.Deletion{Name: name})))
}

func (b registryFixture) host(name names.Host) model.Host {
	b.t.Helper()
	h, err := b.LookUpHost(b.t.Context(), name)
	b.Must(err)
	return h
}

func (b registryFixture) links(handle names.Handle) int64 {
	b.t.Helper()
	c, err := b.LookUpContact(b.t.Context(), handle)
	b.Must(err)
	return c.Links
}

// servers returns the name servers that the public sees.
func (b registryFixture) servers(name names.Domain) string {
	b.t.Helper()
	d, err := b.LookUpDomain(b.t.Context(), name, registry.Related{})
	b.Must(err)
	var all []string
	for _, h := range d.Hosts {
		all = append(all, string(h.Name))
		for _, a := range h.Addresses {
			all = append(all, a.String())
		}
	}
	return strings.Join(all, " ")
}

func (b registryFixture) titles(id names.Registrar) []string {
	b.t.Helper()
	b.RunFollowUps()
	var all []string
	for _, n := range b.Notices(id) {
		all = append(all, strings.ToUpper(string(n.Kind))+" "+string(n.Action))
	}
	return all
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}
