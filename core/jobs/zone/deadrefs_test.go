package zone

import (
	"fmt"
	"slices"
	"testing"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// missHosts makes the scan miss every host, and then calls after.
func (f *fixture) missHosts(after func()) meddledStore {
	return meddledStore{Store: f.db, scanned: func(items []store.Item) ([]store.Item, error) {
		after()
		return slices.DeleteFunc(items, func(it store.Item) bool { return it.Key.Family() == store.Hosts }), nil
	}}
}

func TestDeadReferencesAreSkipped(t *testing.T) {
	f := setup(t)
	gone, replaced := f.host("gone.hoster.example"), f.host("ns.kiwi.dp.ua", "192.0.2.1")
	f.remove(store.HostKey(gone.Name))
	f.host(replaced.Name, "192.0.2.2")
	f.domain("some.dp.ua", gone, f.host("ns.hoster.example"), replaced)
	for i := range 2*rereadBatch + 1 {
		none := f.newDomain(numbered(i), gone, replaced)
		none.DS = []model.DS{someDS}
		f.save(none)
	}
	if got := f.run(); got.Domains != 1 || got.Warnings != nil {
		t.Errorf("got %+v, want 1 domain and no warning", got)
	}
	f.wantBelowApex("dp.ua", "some.dp.ua. NS ns.hoster.example.")
}

func TestAHostThatTheScanMissedIsStillPublished(t *testing.T) {
	f := setup(t)
	f.domain("kiwi.dp.ua", f.host("ns.kiwi.dp.ua", "192.0.2.1"))
	f.Store = f.missHosts(func() {})
	f.run()
	f.wantBelowApex("dp.ua", "kiwi.dp.ua. NS ns.kiwi.dp.ua.", "ns.kiwi.dp.ua. A 192.0.2.1")
}

func TestAMismatchedDomainIsPublishedAsItIsNow(t *testing.T) {
	f := setup(t)
	old := f.host("old.hoster.example")
	for _, name := range []names.Domain{"moved.dp.ua", "held.dp.ua", "purged.dp.ua"} {
		f.domain(name, old)
	}
	f.Store = f.missHosts(func() {
		next := f.host("ns.moved.dp.ua", "192.0.2.1")
		f.domain("moved.dp.ua", next)
		held := f.newDomain("held.dp.ua", next)
		held.Statuses = model.Statuses{model.ServerHold}
		f.save(held)
		f.remove(store.DomainKey("purged.dp.ua"))
		f.remove(store.HostKey(old.Name))
	})
	f.run()
	f.wantBelowApex("dp.ua", "moved.dp.ua. NS ns.moved.dp.ua.", "ns.moved.dp.ua. A 192.0.2.1")
}

func TestAHostMadeAgainDuringTheScanServesOnlyItsNewUsers(t *testing.T) {
	f := setup(t)
	f.domain("former.dp.ua", f.host("ns.kiwi.dp.ua", "192.0.2.1"))
	f.Store = meddledStore{Store: f.db, scanned: func(items []store.Item) ([]store.Item, error) {
		f.domain("kiwi.dp.ua", f.host("ns.kiwi.dp.ua", "192.0.2.2"))
		late, err := store.GetOne(t.Context(), f.db, store.DomainKey("kiwi.dp.ua"))
		return append(items, late), err
	}}
	f.run()
	f.wantBelowApex("dp.ua", "kiwi.dp.ua. NS ns.kiwi.dp.ua.", "ns.kiwi.dp.ua. A 192.0.2.2")
}

func TestADomainThatNeverRestsDoesNotHoldUpTheZone(t *testing.T) {
	f := setup(t)
	steady := f.host("steady.hoster.example")
	move := func() {
		f.domain("kiwi.dp.ua", steady, f.host(names.Host(fmt.Sprintf("ns%d.hoster.example", f.roids))))
	}
	move()
	s := f.missHosts(func() {})
	s.beforeGet = func(keys []store.Key) {
		if slices.Contains(keys, store.DomainKey("kiwi.dp.ua")) {
			move()
		}
	}
	f.Store = s
	wantMention(t, f.run().Warnings, "kiwi.dp.ua kept changing")
	f.wantBelowApex("dp.ua", "kiwi.dp.ua. NS steady.hoster.example.")
}
