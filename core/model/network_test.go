package model_test

import (
	"net/netip"
	"testing"

	"dpnic/core/model"
)

func TestABlockIsReadInTheFormThatClientsAreMatchedIn(t *testing.T) {
	for text, want := range map[string]string{
		"192.0.2.9": "192.0.2.9/32", "192.0.2.9/29": "192.0.2.8/29", "2001:db8::1": "2001:db8::1/128",
		"::ffff:192.0.2.9": "192.0.2.9/32", "::ffff:192.0.2.9/125": "192.0.2.8/29",
	} {
		if got, err := model.ParseBlock(text); err != nil || got.String() != want {
			t.Errorf("%s is read as %s, %v; want %s", text, got, err, want)
		}
	}
	for _, text := range []string{"", "office", "192.0.2.0/33", "fe80::1%eth0"} {
		if got, err := model.ParseBlock(text); err == nil {
			t.Errorf("%q is read as %s", text, got)
		}
	}
}

func TestOneMachineIsOneClient(t *testing.T) {
	for address, want := range map[string]string{"192.0.2.9": "192.0.2.9/32", "::ffff:192.0.2.9": "192.0.2.9/32", "2001:db8::1:2": "2001:db8::/64"} {
		if got := model.ClientNetwork(netip.MustParseAddr(address)); got.String() != want {
			t.Errorf("%s counts as %s, want %s", address, got, want)
		}
	}
}
