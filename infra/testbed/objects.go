package testbed

import (
	"fmt"
	"maps"
	"strings"

	"dpnic/core/calendar"
	"dpnic/core/model"
	"dpnic/core/names"
	"dpnic/core/notice"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/core/store/storetest"
)

// Code is the auth code of every domain that NewDomain registers.
const Code model.AuthCode = "code-4711"

// Person returns a private person's details.
func Person() model.ContactDetails {
	return model.ContactDetails{
		Int:   model.Postal{Name: "Olena Prykladna", Street: []string{"1 Sample St"}, City: "Dnipro", PostalCode: "49000", Country: "UA"},
		Phone: "+380.561234567", Email: "olena@mail.example",
	}
}

// NewContact makes a hidden private person.
func (b *Bed) NewContact(id names.Registrar, handle names.Handle) model.Contact {
	b.T.Helper()
	c, err := b.CreateContact(b.T.Context(), By(id), registry.ContactSpec{Handle: handle, ContactDetails: Person()})
	b.Must(err)
	return c
}

// Spec returns a domain whose contacts are all one contact of the registrar,
// "alpha" for dp.alpha, which it makes if need be. A server is written as in
// mail: a name, then any addresses.
func (b *Bed) Spec(id names.Registrar, name names.Domain, servers ...string) registry.DomainSpec {
	b.T.Helper()
	handle := names.Handle(id[len("dp."):])
	if _, err := b.LookUpContact(b.T.Context(), handle); err != nil {
		b.NewContact(id, handle)
	}
	spec := registry.DomainSpec{
		Name: name, Registrant: handle, Auth: Code,
		Contacts: []model.ContactRef{{Role: model.Admin, Handle: handle}, {Role: model.Tech, Handle: handle}},
	}
	for _, server := range servers {
		fields := strings.Fields(server)
		ns := model.NameServer{Name: names.Host(fields[0])}
		for _, field := range fields[1:] {
			address, err := model.ParseAddress(field)
			b.Must(err)
			ns.Addresses = append(ns.Addresses, address)
		}
		spec.NameServers = append(spec.NameServers, ns)
	}
	return spec
}

// NewDomain registers the domain of Spec for a year, with the auth code Code.
func (b *Bed) NewDomain(id names.Registrar, name names.Domain, servers ...string) model.Domain {
	b.T.Helper()
	spec := b.Spec(id, name, servers...)
	d, err := b.CreateDomain(b.T.Context(), By(id), registry.NewDomain{DomainSpec: spec})
	b.Must(err)
	if d.Auth == "" {
		d, err = b.ReplaceDomain(b.T.Context(), By(id), spec)
		b.Must(err)
	}
	return d
}

// Stored returns a domain as the store has it, or the zero Domain.
func (b *Bed) Stored(name names.Domain) model.Domain {
	b.T.Helper()
	it, err := store.GetOne(b.T.Context(), b.Store, store.DomainKey(name))
	b.Must(err)
	d, err := store.Decode[model.Domain](it)
	b.Must(err)
	return d
}

// Plant rewrites a stored domain behind the registry's back. The edit must leave its links alone.
func (b *Bed) Plant(name names.Domain, edit func(*model.Domain)) model.Domain {
	b.T.Helper()
	d := b.Stored(name)
	edit(&d)
	body, err := store.Encode(d)
	b.Must(err)
	body.Owner, body.Due = registry.DomainIndexes(b.Policy(), d)
	b.Must(b.Store.Commit(b.T.Context(), store.Write{Key: store.DomainKey(name), Body: body}))
	return d
}

// PlantStatus gives one of Alpha's domains a stored status, or the state that
// a derived one stands for. A pending transfer goes to Beta.
func (b *Bed) PlantStatus(name names.Domain, s model.Status) model.Domain {
	b.T.Helper()
	now := b.Time.Now()
	day := func(n int) model.Deletion {
		return model.Deletion{RedemptionEnds: calendar.AddDays(now, n), Purge: calendar.AddDays(now, n+5)}
	}
	return b.Plant(name, func(d *model.Domain) {
		switch s {
		case model.OK, model.Inactive: // These follow from its name servers.
		case model.GracePeriod:
			d.Phase, d.Expires = model.InGrace, calendar.AddDays(now, -1)
		case model.RedemptionPeriod:
			d.Phase, d.Deletion = model.InRedemption, day(10)
		case model.PendingDelete:
			d.Phase, d.Deletion = model.AwaitsPurge, day(-1)
		case model.PendingTransfer:
			d.Transfer = model.Transfer{
				State: model.TransferWaiting, Gaining: Beta, Losing: d.Sponsor,
				Requested: now, Ends: calendar.AddDays(now, 5), Expires: calendar.AddYears(d.Expires, 1),
			}
		default:
			d.Statuses = d.Statuses.With(s)
		}
	})
}

// Money returns a registrar's balance.
func (b *Bed) Money(id names.Registrar) model.Money {
	b.T.Helper()
	it, err := store.GetOne(b.T.Context(), b.Store, store.AccountKey(id))
	b.Must(err)
	return model.Money(it.Count)
}

// SetMoney brings a registrar's balance to an amount, with no notice.
func (b *Bed) SetMoney(id names.Registrar, amount model.Money) {
	b.T.Helper()
	p := registry.Payment{Registrar: id, Amount: amount - b.Money(id), Ref: fmt.Sprint(store.NewVersion()), Quiet: true}
	if p.Amount != 0 {
		_, err := b.Correct(b.T.Context(), Operator, p)
		b.Must(err)
	}
}

// Notices empties a registrar's poll queue and returns what was in it.
func (b *Bed) Notices(id names.Registrar) []notice.Notice {
	b.T.Helper()
	var all []notice.Notice
	for {
		head, err := b.Poll(b.T.Context(), By(id))
		b.Must(err)
		if head.Count == 0 {
			return all
		}
		all = append(all, head.Notice)
		_, err = b.Acknowledge(b.T.Context(), By(id), head.ID)
		b.Must(err)
	}
}

// Snapshot returns every item but the counts of wrong guesses, and but the given families.
func (b *Bed) Snapshot(but ...store.Family) map[store.Key]store.Item {
	b.T.Helper()
	items := storetest.Dump(b.T, b.Store)
	for _, family := range append(but, store.Throttles) {
		maps.DeleteFunc(items, func(key store.Key, _ store.Item) bool { return key.Family() == family })
	}
	return items
}
