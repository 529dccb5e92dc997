package config_test

import (
	"strings"
	"testing"

	"dpnic/core/registry"
)

func TestDefaultFlagsAreThoseOfAQuery(t *testing.T) {
	for text, want := range map[string]registry.Related{
		"":      {},
		"/roat": {Registrar: true, Registrant: true, Admin: true, Tech: true},
		"RO":    {Registrar: true, Registrant: true},
		"/a /t": {Admin: true, Tech: true},
	} {
		if got := parse(t, zoneText+"[whois]\ndefault_flags = '"+text+"'").WHOISFlags; got != want {
			t.Errorf("%q: got %+v", text, got)
		}
	}
	for _, text := range []string{"/x", "/rs", "/", "registrar"} {
		if got := problemsOf(t, zoneText+"[whois]\ndefault_flags = '"+text+"'").Error(); !strings.Contains(got, "whois.default_flags") {
			t.Errorf("%q: got %s", text, got)
		}
	}
}
