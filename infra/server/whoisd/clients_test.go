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

func TestAClientWithNoConnectionIsForgotten(t *testing.T) {
	c := newClients(Limits{PerMinute: 1, MaxConnections: 10}, calendar.NewManual(fixture.Start))
	client := netip.MustParseAddr("192.0.2.1")
	release, err := c.admit(client)
	if err != nil {
		t.Fatal(err)
	}
	release()
	if _, err := c.admit(client); !errors.Is(err, errRate) || len(c.open) != 0 {
		t.Errorf("the second query gave %v, and %d clients are remembered", err, len(c.open))
	}
}
