// Package seeddata makes up a registry of any size, for tests and benchmarks. It
// is the same every time, passes verify, and is never held in memory.
package seeddata

import (
	"context"
	"fmt"
	"iter"
	"net/netip"
	"time"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
)

const (
	// Registrars is how many there are: dp.reg0 has about half of the domains, dp.reg1 a quarter, and so on.
	Registrars = 8
	// Providers is how many pairs of external name servers there are, as unequally used.
	Providers = 12
	// PerContact is how many domains in a row share a contact.
	PerContact = 4
	// GlueEvery says that one domain in so many has a name server of its own.
	GlueEvery = 25
	// Funds is what each registrar has left.
	Funds model.Money = 100_000_00
	price model.Money = 100_00
)

// Source is a made-up registry, as an archive.Source. It brings its own registrars, and no prices.
type Source struct {
	Domains int
	// Policy's first zone holds the domains.
	Policy *policy.Policy
	// Now lies in every domain's first year. Unless Renewing, no step is due for 4 days after it.
	Now time.Time
	// Renewing makes every domain's early renewal due at Now, and no other step for 4 days.
	Renewing bool
}

// ID implements archive.Source.
func (c Source) ID() string {
	return fmt.Sprintf("census of %d at %d, renewing: %t", c.Domains, c.Now.Unix(), c.Renewing)
}

// ROIDs is the highest ROID number in use, for archive.Loader.
func (c Source) ROIDs() int64 { return int64(max(c.Domains, 1) + 2*Providers) }

// mix scatters numbers, with no two alike (the finalizer of SplitMix64).
func mix(i int) uint64 {
	x := uint64(i) + 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// skewed returns 0 half of the time, 1 a quarter, and so on up to n-1.
func skewed(x uint64, n int) (i int) {
	for ; x&1 == 1 && i < n-1; x >>= 1 {
		i++
	}
	return i
}

// Name returns the name of domain i, counted from 0. Names are not in order.
func (c Source) Name(i int) names.Domain {
	words := [...]string{"avto", "budmat", "dnipro", "foto", "kava", "mebli", "remont", "shop", "studio", "zerno"}
	x := mix(i)
	return names.Domain(fmt.Sprintf("%s%d-%d.%s", words[x%uint64(len(words))], x>>40%1000, i, c.Policy.Zones[0]))
}

// Registrar returns the id of registrar n.
func (c Source) Registrar(n int) names.Registrar {
	return names.Registrar(fmt.Sprintf("%sreg%d", c.Policy.RegistrarPrefix, n))
}

// Sponsor returns the registrar of domain i.
func (c Source) Sponsor(i int) names.Registrar {
	return c.Registrar(skewed(mix(i/PerContact), Registrars))
}

// Handle returns the contact of domain i.
func (c Source) Handle(i int) names.Handle { return names.Handle(fmt.Sprintf("cen%d", i/PerContact)) }

// Server returns external name server n, of 2*Providers. The first is the most used.
func (c Source) Server(n int) model.HostRef {
	return model.HostRef{Name: names.Host(fmt.Sprintf("ns%d.provider%d.example", n%2+1, n/2)), ROID: c.roid(model.KindHost, n)}
}

func (c Source) roid(kind model.Kind, n int) model.ROID {
	return model.NewROID(kind, int64(n+1), c.Policy.ROIDSuffix)
}

// Items implements archive.Source.
func (c Source) Items(ctx context.Context) iter.Seq2[store.Item, error] {
	return func(yield func(store.Item, error) bool) {
		w := &walk{Source: c, yield: yield, spent: map[names.Registrar]model.Money{}}
		w.Now = c.Now.UTC().Truncate(time.Second)
		for i := 0; i < c.Domains && !w.stopped; i++ {
			if err := ctx.Err(); err != nil {
				yield(store.Item{}, err)
				return
			}
			w.domain(i)
		}
		w.servers()
		w.registrars()
	}
}

// walk is one pass, with the totals that its last items need.
type walk struct {
	Source
	yield   func(store.Item, error) bool
	stopped bool
	rows    int
	uses    [2 * Providers]int64
	spent   map[names.Registrar]model.Money
}

func emit[T any](w *walk, it store.Item, value T) {
	if w.stopped {
		return
	}
	body, err := store.Encode(value)
	if err == nil {
		it.Version, it.Format, it.Data = body.Version, body.Format, body.Data
	}
	w.stopped = !w.yield(it, err) || err != nil
}

// row returns a new row of a partition that is in order of time.
func (w *walk) row(part string, at time.Time) store.Item {
	w.rows++
	return store.Item{Key: store.Key{Table: store.Records, Part: part, Sort: fmt.Sprintf("%s#%012x", store.StampAt(at), w.rows)}}
}

func (w *walk) created(kind model.Kind, name string, roid model.ROID, s model.Stamps, changes ...string) {
	emit(w, w.row(store.HistoryPart(kind, name), s.Created), model.HistoryEntry{
		At: s.Created, Kind: kind, Name: name, ROID: roid, Action: model.Created, Channel: model.ChannelEPP, Registrar: s.CreatedBy, Changes: changes,
	})
}

func (w *walk) domain(i int) {
	x, handle := mix(i), w.Handle(i)
	const day = 86400
	age, statuses := x>>8%(360*day), model.Statuses(nil)
	if w.Renewing {
		age, statuses = 330*day+age%(30*day), model.Statuses{model.ClientAutoRenew}
	}
	stamps := model.Stamps{Created: w.Now.Add(-time.Duration(age) * time.Second), CreatedBy: w.Sponsor(i)}
	d := model.Domain{
		Name: w.Name(i), ROID: w.roid(model.KindDomain, i), Sponsor: stamps.CreatedBy, Registrant: handle,
		Contacts: []model.ContactRef{{Role: model.Admin, Handle: handle}, {Role: model.Tech, Handle: handle}},
		Stamps:   stamps, Expires: calendar.AddYears(stamps.Created, 1), Statuses: statuses,
	}
	if i%PerContact == 0 {
		w.contact(i, stamps)
	}
	first := 2 * skewed(x>>48, Providers)
	for n := first; n < first+2; n++ {
		w.uses[n]++
		d.NameServers = append(d.NameServers, w.Server(n))
	}
	if i%GlueEvery == 0 {
		h := model.Host{
			Name: names.Host("ns." + d.Name), ROID: w.roid(model.KindHost, 2*Providers+i), Parent: d.Name, Stamps: stamps,
			Addresses: []netip.Addr{netip.AddrFrom4([4]byte{192, 0, 2, byte(1 + x%254)})},
		}
		w.host(h, 1)
		d.NameServers, d.Subordinates = append(d.NameServers, h.Ref()), []names.Host{h.Name}
	}
	it := store.Item{Key: store.DomainKey(d.Name)}
	it.Owner, it.Due = registry.DomainIndexes(w.Policy, d)
	emit(w, it, d)
	changes := []string{"+ registrant: " + string(handle)}
	for _, ref := range d.NameServers {
		emit(w, store.Item{Key: store.LinkKey(ref.ROID, d.Name)}, registry.Link{Domain: d.ROID})
		changes = append(changes, "+ nserver: "+string(ref.Name))
	}
	w.created(model.KindDomain, string(d.Name), d.ROID, stamps, changes...)
	w.spent[d.Sponsor] += price
	emit(w, w.row(store.LedgerPart(d.Sponsor), d.Created),
		billing.Entry{At: d.Created, Registrar: d.Sponsor, Kind: billing.Create, Amount: -price, Domain: d.Name, Years: 1})
}

func (w *walk) contact(i int, stamps model.Stamps) {
	c := model.Contact{Handle: w.Handle(i), ROID: w.roid(model.KindContact, i), Sponsor: stamps.CreatedBy, Stamps: stamps}
	c.Loc = model.Postal{Name: "Олена Прикладна", Street: []string{fmt.Sprintf("вул. Зразкова, %d", 1+i%200)}, City: "Дніпро", PostalCode: "49000", Country: "UA"}
	c.Phone, c.Email = model.Phone(fmt.Sprintf("+380.56%07d", i%10_000_000)), model.Email(string(c.Handle)+"@mail.example")
	it := store.Item{Key: store.ContactKey(c.Handle), Count: int64(min(PerContact, w.Domains-i))}
	it.Owner = store.IndexKey{Part: store.OwnerPart(model.KindContact, c.Sponsor), Sort: string(c.Handle)}
	emit(w, it, c)
	w.created(model.KindContact, string(c.Handle), c.ROID, stamps)
}

func (w *walk) host(h model.Host, links int64) {
	it := store.Item{Key: store.HostKey(h.Name), Count: links}
	it.Owner, it.Due = registry.HostIndexes(w.Policy, h)
	emit(w, it, h)
	w.created(model.KindHost, string(h.Name), h.ROID, h.Stamps)
}

func (w *walk) founded() time.Time { return calendar.AddYears(w.Now, -1) }

func (w *walk) servers() {
	for n, links := range w.uses {
		if ref, sponsor := w.Server(n), w.Registrar(0); links > 0 {
			w.host(model.Host{Name: ref.Name, ROID: ref.ROID, Sponsor: sponsor, Stamps: model.Stamps{Created: w.founded(), CreatedBy: sponsor}}, links)
		}
	}
}

func (w *walk) registrars() {
	for n := range Registrars {
		reg := policy.NewRegistrar(w.Registrar(n))
		reg.Organization, reg.Email, reg.Created = fmt.Sprintf("Registrar %d Ltd", n), model.Email(fmt.Sprintf("noc@reg%d.example", n)), w.founded()
		it := store.Item{Key: store.RegistrarKey(reg.ID)}
		it.Due = registry.RegistrarDue(reg)
		emit(w, it, reg)
		deposit := billing.Entry{At: reg.Created, Registrar: reg.ID, Kind: billing.Deposit, Amount: Funds + w.spent[reg.ID], Ref: "opening"}
		emit(w, w.row(store.LedgerPart(reg.ID), deposit.At), deposit)
		emit(w, store.Item{Key: store.PaymentKey(reg.ID, deposit.Ref)}, deposit)
		emit(w, store.Item{Key: store.AccountKey(reg.ID), Count: int64(Funds)}, struct{}{})
		emit(w, store.Item{Key: store.PollCountKey(reg.ID)}, struct{}{})
	}
}
