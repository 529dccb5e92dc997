package throttle

import (
	"net/netip"
	"testing"
	"time"

	"dpnic/core/model/calendar"
)

func stoppedClock() *calendar.Manual {
	return calendar.NewManual(time.Date(2027, time.January, 15, 12, 0, 0, 0, time.UTC))
}

func TestARateSaysHowLongToWaitAndSparesTheExempt(t *testing.T) {
	clock := stoppedClock()
	r := NewRate(2, Exempt{netip.MustParsePrefix("198.51.100.0/24")}, clock)
	take := func(address string, wantTaken int, wantWait time.Duration) {
		t.Helper()
		if taken, wait := r.Take(netip.MustParseAddr(address)); taken != wantTaken || wait != wantWait {
			t.Errorf("%s: %d taken and a wait of %s, want %d and %s", address, taken, wait, wantTaken, wantWait)
		}
	}
	take("2001:db8::1", 1, 0)
	take("2001:db8::2", 2, 0)
	take("2001:db8::3", 0, 30*time.Second)
	for range 3 {
		take("127.0.0.1", 0, 0)
		take("198.51.100.7", 0, 0)
	}

	take("192.0.2.1", 1, 0)
	r.Bar(netip.MustParseAddr("192.0.2.1"), time.Minute)
	take("192.0.2.1", 0, time.Minute)
	clock.Set(clock.Now().Add(time.Minute))
	take("192.0.2.1", 1, 0)
}

func TestACrowdNeitherFillsMemoryNorFreesABusyClient(t *testing.T) {
	r := NewRate(1, nil, stoppedClock())
	busy := netip.MustParseAddr("192.0.2.1")
	for i := range maxRemembered + 1000 {
		newcomer := netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, 0, byte(i >> 16), byte(i >> 8), byte(i)})
		if _, wait := r.Take(newcomer); wait > 0 {
			t.Fatalf("%s must wait %s", newcomer, wait)
		}
		if _, wait := r.Take(busy); wait > 0 != (i > 0) {
			t.Fatalf("the busy client's query %d must wait %s", i, wait)
		}
	}
	if len(r.buckets) != maxRemembered || r.recent.Len() != maxRemembered {
		t.Errorf("%d buckets, %d in the list", len(r.buckets), r.recent.Len())
	}
}
