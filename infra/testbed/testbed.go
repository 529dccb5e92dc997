// Package testbed sets up a small registry for tests: one store, a clock that
// moves only when told to, and the funded registrars Alpha and Beta.
package testbed

import (
	"context"
	"log/slog"
	"sync"
	"testing"
	"time"

	"dpnic/core/blob"
	"dpnic/core/calendar"
	"dpnic/core/model"
	"dpnic/core/names"
	"dpnic/core/outbox"
	"dpnic/core/password"
	"dpnic/core/policy"
	"dpnic/core/queue"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/folder"
	"dpnic/infra/sqlite/sqlitetest"
)

// What every bed starts with.
const (
	Alpha    names.Registrar = "dp.alpha"
	Beta     names.Registrar = "dp.beta"
	Password                 = "Sesame-1234" // of both
	Funds    model.Money     = 10000_00
)

// Start is where the clock first stands.
var Start = time.Date(2027, time.January, 15, 10, 0, 0, 0, time.UTC)

// Prices differ from each other, so that a test can tell which one was billed.
var Prices = model.Prices{Create: 100_00, Renew: 80_00, Restore: 300_00}

// Operator is the operator as a caller.
var Operator = registry.Caller{Via: model.ViaOperator, Operator: "tester"}

// By returns a registrar as a caller that is answered on the spot, so its own
// changes send no mail.
func By(id names.Registrar) registry.Caller { return registry.Caller{Via: model.ViaEPP, Registrar: id} }

var passwordHash = sync.OnceValue(func() model.PasswordHash { return password.Hash(Password) })

// Bed is a registry and its surroundings.
type Bed struct {
	*registry.Registry
	T     testing.TB
	Store store.Store
	Blobs blob.Store
	Time  *calendar.Manual
	Log   *slog.Logger
}

// New returns a bed on SQLite, with the zones dp.ua and dnipro.example.
func New(t testing.TB, profile policy.ProfileName) *Bed {
	t.Helper()
	return On(t, profile, sqlitetest.New(t))
}

// On returns a bed on an empty store.
func On(t testing.TB, name policy.ProfileName, s store.Store) *Bed {
	t.Helper()
	b := &Bed{T: t, Store: s, Blobs: folder.New(t.TempDir()), Time: calendar.NewManual(Start), Log: slog.New(slog.NewTextHandler(t.Output(), nil))}
	profile, err := policy.Named(name)
	b.Must(err)
	p := &policy.Policy{
		Profile: profile, Source: "DPNIC", ROIDSuffix: "DP", RegistrarPrefix: "dp.", ProxyDomain: "whoisprivacyprotect.dp.ua",
		Zones: []names.Zone{"dp.ua", "dnipro.example"}, Reserved: []names.Domain{"whoisprivacyprotect.dp.ua"},
	}
	b.Registry = registry.New(p, s, b.Blobs, b.Time)
	for _, zone := range p.Zones {
		b.Must(b.SetPrices(t.Context(), Operator, zone, Prices))
	}
	b.NewRegistrar(Alpha)
	b.NewRegistrar(Beta)
	return b
}

// Must ends the test if err is not nil.
func (b *Bed) Must(err error) {
	b.T.Helper()
	if err != nil {
		b.T.Fatal(err)
	}
}

// NewRegistrar adds a funded registrar such as dp.gamma, whose notices go to
// noc@gamma.example.
func (b *Bed) NewRegistrar(id names.Registrar) {
	b.T.Helper()
	own := string(id[len("dp."):])
	reg := policy.NewRegistrar(id)
	reg.Organization, reg.Email, reg.Contract = own+" Ltd", model.Email("noc@"+own+".example"), own+"-1"
	reg.LowBalance = 0 // Only the tests that are about the warning want it.
	reg.Passwords = []model.PasswordHash{passwordHash()}
	_, err := b.AddRegistrar(b.T.Context(), Operator, reg)
	b.Must(err)
	_, err = b.Deposit(b.T.Context(), Operator, registry.Payment{Registrar: id, Amount: Funds, Ref: "opening", Quiet: true})
	b.Must(err)
}

// Configure changes a registrar's settings.
func (b *Bed) Configure(id names.Registrar, edit func(*model.Registrar)) {
	b.T.Helper()
	_, err := b.ChangeRegistrar(b.T.Context(), Operator, id, func(reg *model.Registrar) error {
		edit(reg)
		return nil
	})
	b.Must(err)
}

// DoChores finishes what commits have left to be finished.
func (b *Bed) DoChores() {
	b.T.Helper()
	wait, err := b.Chores(b.Time, b.Log).Drain(b.T.Context())
	b.Must(err)
	if wait != 0 {
		b.T.Fatal("a chore failed")
	}
}

type mailbox struct{ letters []outbox.Letter }

func (m *mailbox) Send(_ context.Context, message outbox.Message) error {
	m.letters = append(m.letters, message.Letter)
	return nil
}

// Letters does the chores, then sends and returns the letters that wait, in order.
func (b *Bed) Letters() []outbox.Letter {
	b.T.Helper()
	b.DoChores()
	var box mailbox
	courier := outbox.Courier{From: "auto-dbm@dp.ua", Blobs: b.Blobs, Sender: &box}
	worker := queue.Worker[outbox.Letter]{Store: b.Store, Clock: b.Time, Log: b.Log, Queue: store.Outbox, Handle: courier.Deliver}
	_, err := worker.Drain(b.T.Context())
	b.Must(err)
	return box.letters
}
