package registry

import (
	"time"

	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/store"
)

// ImportWriter builds, for objects that come from another registry, the items that
// the commands would have left. The same object always gives the same keys.
type ImportWriter struct {
	Policy *policy.Policy
	By     Caller
	At     time.Time
	// Emit takes each item, or the error in its place.
	Emit func(store.Item, error)
}

func emit[T any](a ImportWriter, key store.Key, value T, count int64, owner, due store.IndexKey) {
	body, err := store.Encode(value)
	if err != nil {
		a.Emit(store.Item{}, err)
		return
	}
	body.Owner, body.Due = owner, due
	a.Emit(store.Item{Key: key, Body: *body, Count: count}, nil)
}

func emitRow[T any](a ImportWriter, key store.Key, value T, count int64) {
	emit(a, key, value, count, store.IndexKey{}, store.IndexKey{})
}

// rowKey sorts before any row that a command writes at the same instant.
func (a ImportWriter) rowKey(part string) store.Key {
	return store.Key{Table: store.Records, Part: part, Sort: store.StampAt(a.At).String() + "#0"}
}

func (a ImportWriter) addHistory(kind model.Kind, name string, roid model.ROID, notes []string) {
	emitRow(a, a.rowKey(store.HistoryPart(kind, name)), model.HistoryEntry{
		At: a.At, Kind: kind, Name: name, ROID: roid, Action: "IMPORTED", Changes: notes,
		Channel: a.By.Via, Operator: a.By.Operator, Why: a.By.Why,
	}, 0)
}

// Registrar emits a registrar and its account. The notes go into the history.
func (a ImportWriter) Registrar(reg model.Registrar, balance model.Money, notes []string) {
	emit(a, store.RegistrarKey(reg.ID), reg, 0, store.IndexKey{}, RegistrarDue(reg))
	emitRow(a, store.AccountKey(reg.ID), struct{}{}, int64(balance))
	emitRow(a, store.PollCountKey(reg.ID), struct{}{}, 0)
	if balance != 0 {
		entry := openingEntry(a.By, reg.ID, balance, a.At)
		emitRow(a, a.rowKey(store.LedgerPart(reg.ID)), entry, 0)
		emitRow(a, OpeningBalanceKey(reg.ID), entry, 0)
	}
	a.addHistory(model.KindRegistrar, string(reg.ID), "", notes)
}

// Contact emits a contact whose Links are counted.
func (a ImportWriter) Contact(c model.Contact, notes []string) {
	emit(a, store.ContactKey(c.Handle), c, c.Links, ownerKey(model.KindContact, c.Sponsor, c.Handle), store.IndexKey{})
	a.addHistory(model.KindContact, string(c.Handle), c.ROID, notes)
}

// Host emits a host whose Links are counted.
func (a ImportWriter) Host(h model.Host, notes []string) {
	if h.Parent != "" {
		h.Sponsor = ""
	} else if h.Links == 0 {
		h.IdleSince = a.At
	}
	owner, due := HostIndexes(a.Policy, h)
	emit(a, store.HostKey(h.Name), h, h.Links, owner, due)
	a.addHistory(model.KindHost, string(h.Name), h.ROID, notes)
}

// Domain emits a domain and its link rows.
func (a ImportWriter) Domain(d model.Domain, notes []string) {
	owner, due := DomainIndexes(a.Policy, d)
	emit(a, store.DomainKey(d.Name), d, 0, owner, due)
	for _, ref := range d.NameServers {
		emitRow(a, store.LinkKey(ref.ROID, d.Name), Link{d.ROID}, 0)
	}
	a.addHistory(model.KindDomain, string(d.Name), d.ROID, notes)
}
