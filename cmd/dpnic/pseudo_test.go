package main

import (
	"strings"
	"testing"

	"dpnic/core/model/calendar"
	"dpnic/core/policy"
	"dpnic/infra/testing/localtest"
)

// orphan leaves lypa with the pseudo-registrar, some years after its expiry.
func (r running) orphan(years int) {
	r.t.Helper()
	r.ok("registrar set dp.alpha --contract-until " + string(calendar.DateOf(r.Clock.Now())))
	r.ok("clock advance 2d")
	r.ok("registrar move-to-pseudo dp.alpha")
	r.Reach(calendar.AddYears(r.lypa().Expires, years))
}

func TestAClaimStartsAFreshGracePeriodAndOneYearIsBilled(t *testing.T) {
	for name, byHand := range map[string]bool{"renewed by hand": true, "renewed after grace": false} {
		t.Run(name, func(t *testing.T) {
			r := newRunning(t, policy.UA)
			r.orphan(4)
			expires := r.lypa().Expires
			issued := strings.Fields(r.ok("domain auth-code " + lypa))
			r.onLypa(localtest.Beta, 1001, `transfer op="request"`, "<d:authInfo><d:pw>"+issued[len(issued)-1]+"</d:pw></d:authInfo>")
			claimed := r.lypa().Transfer.Ends
			r.Reach(calendar.AddDays(claimed, 29))
			if d := r.lypa(); d.Sponsor != localtest.Beta || !d.Expires.Equal(expires) {
				t.Errorf("it is %s's, until %s", d.Sponsor, d.Expires)
			}
			contains(t, r.WHOIS(lypa), "autoRenewGracePeriod")
			contains(t, r.polled(localtest.Beta), "lasts until "+calendar.Format(calendar.AddDays(claimed, 30)))
			r.spent(localtest.Beta, 0)

			if byHand {
				r.onLypa(localtest.Beta, 1000, "renew", "<d:curExpDate>"+string(calendar.DateOf(expires))+"</d:curExpDate>")
			}
			r.Reach(calendar.AddDays(claimed, 31))
			r.spent(localtest.Beta, 100_00)
			if d := r.lypa(); !d.Expires.Equal(calendar.AddYears(claimed, 1)) {
				t.Errorf("claimed at %s, it expires at %s", claimed, d.Expires)
			}
			r.ok("verify")
		})
	}
}

func TestTheOperatorUndoesItsDeletionOfAPseudoRegistrarsDomain(t *testing.T) {
	r := newRunning(t, policy.UA)
	r.fails("alone can restore it", "domain restore "+lypa)
	r.orphan(1)
	before := r.lypa()
	r.fails("not in redemptionPeriod", "domain restore "+lypa)
	r.ok("domain delete " + lypa)
	lacks(t, r.Zone(), lypa)

	contains(t, r.ok("domain restore "+lypa), "is restored")
	localtest.ExpectDelegation(t, r.Zone(), lypa)
	if d := r.lypa(); !d.Expires.Equal(before.Expires) || !d.Created.Equal(before.Created) || d.Phase != before.Phase {
		t.Errorf("it was %+v, and is %+v", before, d)
	}
	contains(t, r.epp(localtest.Beta, 1000, `<info><h:info xmlns:h="urn:ietf:params:xml:ns:host-1.0"><h:name>ns1.lypa.dp.ua</h:name></h:info></info>`), "crID>"+string(before.Sponsor))
	r.spent(localtest.Alpha, 100_00)
	r.Idle()
	r.ok("verify")
}
