package whoisd

import (
	"errors"
	"net/netip"
	"testing"

	"dpnic/core/model/calendar"
	"dpnic/infra/testing/fixture"
)

func TestAShareIsATenthAndComesBackOnRelease(t *testing.T) {
	relay := netip.MustParsePrefix("198.51.100.7/32")
	c := newClients(Limits{PerMinute: 100, MaxConnections: 30, Exempt: []netip.Prefix{relay}}, calendar.NewManual(fixture.Start))
	admit := func(address netip.Addr, want error) func() {
		t.Helper()
		release, err := c.admit(address)
		if !errors.Is(err, want) {
			t.Fatalf("%s: got %v, want %v", address, err, want)
		}
		return release
	}
	client := netip.MustParseAddr("192.0.2.1")
	admit(client, nil)
	admit(client, nil)
	release := admit(client, nil)
	admit(client, errShare)
	release()
	admit(client, nil)
	for range 30 {
		admit(relay.Addr(), nil)
	}
}

func TestACrowdNeitherFillsMemoryNorFreesABusyClient(t *testing.T) {
	c := newClients(Limits{PerMinute: 1, MaxConnections: 10}, calendar.NewManual(fixture.Start))
	query := func(address netip.Addr) error {
		release, err := c.admit(address)
		if err == nil {
			release()
		}
		return err
	}
	busy := netip.MustParseAddr("192.0.2.1")
	for i := range maxRemembered + 1000 {
		newcomer := netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, 0, byte(i >> 16), byte(i >> 8), byte(i)})
		if err := query(newcomer); err != nil {
			t.Fatalf("%s: %v", newcomer, err)
		}
		if err := query(busy); errors.Is(err, errRate) != (i > 0) {
			t.Fatalf("the busy client's query %d: %v", i, err)
		}
	}
	if len(c.rate.buckets) != maxRemembered || c.rate.recent.Len() != maxRemembered || len(c.open) != 0 {
		t.Errorf("%d buckets, %d in the list, %d open", len(c.rate.buckets), c.rate.recent.Len(), len(c.open))
	}
}
