package zone

import (
	"bytes"
	"errors"
	"log/slog"
	"os"
	"testing"

	"dpnic/core/store"
	"dpnic/core/store/blob"
)

var errOutage = errors.New("outage")

func (f *fixture) writeNewerFormat(key store.Key) {
	w := f.writeOf(key, struct{}{})
	w.Body.Format = store.Format + 1
	f.commit(w)
}

func TestOneZonesFailureDoesNotStopTheOthers(t *testing.T) {
	for cause, breakZone := range map[string]func(*fixture){
		"record 1":     func(f *fixture) { f.Zones[0].Records = []string{"www A nowhere"} },
		"twice":        func(f *fixture) { f.Zones = append(f.Zones, f.Zones[0]) },
		"domain#kiwi":  func(f *fixture) { f.writeNewerFormat(store.DomainKey("kiwi.dp.ua")) },
		"host#ns.kiwi": func(f *fixture) { f.writeNewerFormat(store.HostKey("ns.kiwi.dp.ua")) },
		"outage": func(f *fixture) {
			f.Blobs = meddledBlobs{f.Blobs, func(key blob.Key, put func() error) error {
				if key == CurrentKey("dp.ua") {
					return errOutage
				}
				return put()
			}}
		},
	} {
		t.Run(cause, func(t *testing.T) {
			f := setup(t, config("dp.ua"), config("ua"))
			f.domain("kiwi.dp.ua", f.host("ns.kiwi.dp.ua", "192.0.2.1"))
			breakZone(f)
			results, err := f.Run(t.Context(), Options{})
			wantMention(t, err, "zone dp.ua: ", cause)
			if len(results) != 1 || results[0].Zone != "ua" {
				t.Errorf("results %+v, want ua alone", results)
			}
			f.wantBelowApex("ua", "dp.ua. NS ns.registry.example.")
			if _, err := os.Stat(f.path(CurrentKey("dp.ua"))); !errors.Is(err, os.ErrNotExist) || f.state().Serial != 0 {
				t.Errorf("dp.ua was published: %v, %+v", err, f.state())
			}
		})
	}
}

func TestOneScanServesAllZones(t *testing.T) {
	f := varied(t)
	scans := 0
	f.Store = meddledStore{Store: f.db, scanned: func(items []store.Item) ([]store.Item, error) {
		scans++
		return items, nil
	}}
	if f.run(); scans != 1 {
		t.Errorf("%d scans, want 1", scans)
	}
}

func TestABrokenScanPublishesNothingEvenIfForced(t *testing.T) {
	f := setup(t)
	f.addNumbered(4)
	f.run()
	good := f.read(CurrentKey("dp.ua"))
	f.Store = meddledStore{Store: f.db, scanned: func(items []store.Item) ([]store.Item, error) { return items[:2], errOutage }}
	if _, err := f.Run(t.Context(), Options{Force: true}); !errors.Is(err, errOutage) {
		t.Errorf("got %v, want the scan's error", err)
	}
	if f.read(CurrentKey("dp.ua")) != good {
		t.Error("the zone changed")
	}
}

func TestTheLogHasEachOutcomeAndWarning(t *testing.T) {
	f := setup(t, config("dp.ua"), config("kh.ua", "@ NS ns"))
	f.domain("kiwi.dp.ua", f.host("ns.kiwi.dp.ua"))
	var log bytes.Buffer
	f.Log = slog.New(slog.NewTextHandler(&log, nil))
	_, err := f.Run(t.Context(), Options{})
	wantMention(t, err, "zone kh.ua")
	wantMention(t, &log, `"zone published" zone=dp.ua serial=2031031500 domains=1`, "has no address", `"zone failed" zone=kh.ua`)
}
