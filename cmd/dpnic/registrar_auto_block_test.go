package main

import (
	"strings"
	"testing"

	"dpnic/core/policy"
)

func TestAutoBlockComesWithAWarningWhereTheRegulationHasNone(t *testing.T) {
	for _, profile := range []policy.ProfileName{policy.DPUA, policy.UA} {
		sh := newDemo(t, profile)
		for line, turnsOn := range map[string]bool{
			"registrar set dp.alpha --auto-block":                           true,
			"registrar add dp.gamma --email noc@gamma.example --auto-block": true,
			"registrar set dp.beta --auto-block=false":                      false,
		} {
			if out := sh.ok(line); strings.Contains(out, "has no auto-block agreement") != (turnsOn && profile == policy.UA) {
				t.Errorf("under %s, %s prints %q", profile, line, out)
			}
		}
		contains(t, sh.ok("registrar show dp.alpha"), "auto-block: yes")
	}
}
