package main

import (
	"slices"
	"strings"
	"testing"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/fixture"
	"dpnic/infra/testing/localtest"
)

// closeAround closes the registry from two hours before a deadline to an hour after it.
func (r running) closeAround(deadline time.Time, meanwhile func()) {
	r.t.Helper()
	r.advanceTo(deadline.Add(-2 * time.Hour))
	r.ok("run lifecycle")
	r.ok("maintenance on")
	meanwhile()
	r.ok("clock advance 3h")
	r.ok("maintenance off")
	r.ok("run lifecycle")
}

func TestARejectionMailedDuringMaintenanceKeepsTheDomain(t *testing.T) {
	r := newRunning(t, policy.UA)
	r.requestTransfer()
	var reject localtest.Request
	r.closeAround(r.lypa().Transfer.Ends, func() { reject = r.submit("TRANSFER REJECT", "") })
	localtest.Expect(t, r.Replies(reject), "ACCEPTED", "DOMAIN TRANSFER REJECT")
	if d := r.lypa(); d.Sponsor != localtest.Alpha {
		t.Errorf("it went to %s", d.Sponsor)
	}
	r.spent(localtest.Beta, 0)
}

func TestARenewalMailedDuringMaintenanceIsInTime(t *testing.T) {
	r := newRunning(t, policy.DPUA)
	expires := r.lypa().Expires
	var renew localtest.Request
	r.closeAround(calendar.AddDays(expires, 30), func() { renew = r.submit("RENEW", "expires: "+string(calendar.DateOf(expires))+"\n") })
	localtest.Expect(t, r.Replies(renew), "ACCEPTED", "DOMAIN RENEWED")
	r.spent(localtest.Alpha, 200_00)
	r.ok("verify")
}

func TestADeadlineThatPassesDuringMaintenanceMovesToADayAfterIt(t *testing.T) {
	graceEnds := func(r running) time.Time { return calendar.AddDays(r.lypa().Expires, 30) }
	for name, c := range map[string]struct {
		profile  policy.ProfileName
		deadline func(running) time.Time
		// status is in WHOIS until the moved deadline.
		status string
	}{
		"a transfer's answer": {policy.UA, func(r running) time.Time { r.requestTransfer(); return r.lypa().Transfer.Ends }, "pendingTransfer"},
		"grace, to deletion":  {policy.DPUA, graceEnds, "AutoRenewGracePeriod"},
		"grace, to renewal":   {policy.UA, graceEnds, "autoRenewGracePeriod"},
		"redemption": {policy.DPUA, func(r running) time.Time {
			r.onLypa(localtest.Alpha, 1000, "delete", "")
			return r.lypa().Deletion.RedemptionEnds
		}, "redemptionPeriod"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRunning(t, c.profile)
			deadline := c.deadline(r)
			r.closeAround(deadline, func() {})
			contains(t, r.polled(localtest.Alpha), "closed for maintenance")
			moved := calendar.AddDays(deadline.Add(time.Hour), 1)
			r.Reach(moved.Add(-5 * time.Minute))
			contains(t, r.WHOIS(lypa), c.status)
			r.ok("verify")
			r.Reach(moved.Add(5 * time.Minute))
			lacks(t, r.WHOIS(lypa), c.status)
		})
	}
}

func TestGraceThatRanOutDuringATransferLastsADayLonger(t *testing.T) {
	for name, deletes := range map[string]bool{"deleted in time": true, "left alone": false} {
		t.Run(name, func(t *testing.T) {
			r := newRunning(t, policy.UA)
			graceEnds := calendar.AddDays(r.lypa().Expires, 30)
			r.Reach(calendar.AddDays(graceEnds, -1))
			r.requestTransfer()
			r.Reach(calendar.AddDays(graceEnds, 2))
			r.onLypa(localtest.Beta, 1000, `transfer op="cancel"`, "")
			r.Reach(calendar.AddDays(graceEnds, 3).Add(-time.Hour))
			want := model.Money(200_00)
			if deletes {
				localtest.Expect(t, r.Replies(r.submit("DELETE", ""))[:2], "ACCEPTED", "DOMAIN DELETED")
				want = 100_00
			}
			r.spent(localtest.Alpha, 100_00)
			r.Reach(calendar.AddDays(graceEnds, 3).Add(time.Hour))
			r.spent(localtest.Alpha, want)
		})
	}
}

func TestBothRegistrarsHearOfATransfersEndByPollAndMail(t *testing.T) {
	for op, by := range map[string]names.Registrar{"approve": localtest.Alpha, "reject": localtest.Alpha, "cancel": localtest.Beta} {
		t.Run(op, func(t *testing.T) {
			r := newRunning(t, policy.DPUA)
			r.requestTransfer()
			r.onLypa(by, 1000, `transfer op="`+op+`"`, "")
			title := "DOMAIN TRANSFER " + strings.ToUpper(op)
			var told []string
			for _, letter := range r.Letters() {
				if strings.Contains(letter.Subject, title) {
					told = append(told, letter.To)
				}
			}
			if slices.Sort(told); !slices.Equal(told, []string{"noc@alpha.example", "noc@beta.example"}) {
				t.Errorf("letters went to %q", told)
			}
			contains(t, r.polled(localtest.Alpha), title)
			contains(t, r.polled(localtest.Beta), title)
		})
	}
}

func TestANameIsFreeAtTheTimeThatWasShown(t *testing.T) {
	r := newRunning(t, policy.DPUA)
	r.advanceTo(r.Clock.Now().Truncate(time.Hour).Add(time.Hour + time.Minute))
	r.onLypa(localtest.Alpha, 1000, "delete", "")
	deletion := r.lypa().Deletion
	free := deletion.Purge.Truncate(time.Hour).Add(10 * time.Minute)
	r.Reach(deletion.RedemptionEnds)
	contains(t, r.polled(localtest.Alpha), "purged on "+calendar.Format(free))
	contains(t, r.ok("domain show "+lypa), "purge: "+calendar.Format(free), "purge, at "+calendar.Format(free))
	r.Reach(free.Add(-5 * time.Minute))
	contains(t, r.WHOIS(lypa), "pendingDelete")
	r.Reach(free)
	contains(t, r.WHOIS(lypa), "No entries found")
}

func TestAReturnFromPendingDeleteWarnsWhereTheRegulationHasNone(t *testing.T) {
	for profile, warns := range map[policy.ProfileName]bool{policy.DPUA: false, policy.UA: true} {
		sh := newDemo(t, profile)
		sh.register(lypa)
		sh.inside(func(r *local.Registry) error {
			_, err := r.Registry.DeleteDomain(t.Context(), fixture.By(fixture.Alpha), registry.Deletion{Name: lypa})
			return err
		})
		sh.ok("clock advance 31d")
		if out := sh.ok("domain return-to-redemption " + lypa); strings.Contains(out, "Warning") != warns {
			t.Errorf("under %s it says %q", profile, out)
		}
	}
}
