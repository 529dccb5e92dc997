package emulator

import "testing"

func TestMotoMustBeNamedAndOnLoopback(t *testing.T) {
	for value, accepted := range map[string]bool{
		"http://127.0.0.1:5000":    true,
		"http://[::1]:5000":        true,
		"":                         false,
		"127.0.0.1:5000":           false,
		"http://moto.example:5000": false,
		"http://192.0.2.1:5000":    false,
	} {
		if _, err := ParseMoto(value); (err == nil) != accepted {
			t.Errorf("%q: error %v, want accepted = %t", value, err, accepted)
		}
	}
}
