package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"dpnic/core/jobs/lifecycle"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
)

func TestASpanFollowsTheCalendarInKyiv(t *testing.T) {
	for _, c := range [][3]string{
		{"2027-03-27T10:00:00Z", "1d", "2027-03-28 12:00:00+03"},
		{"2027-03-27T10:00:00Z", "24h", "2027-03-28 13:00:00+03"},
		{"2028-02-29T10:00:00Z", "1y", "2029-02-28 12:00:00+02"},
		{"2027-01-15T10:00:00Z", "1Y30d2h", "2028-02-14 14:00:00+02"},
	} {
		from, _ := time.Parse(time.RFC3339, c[0])
		if to, err := after(from, c[1]); err != nil || calendar.Format(to) != c[2] {
			t.Errorf("%s after %s is %s, %v; want %s", c[1], c[0], calendar.Format(to), err, c[2])
		}
	}
}

func TestADemosClockTakesADomainThroughItsLife(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	sh.register("shop.dp.ua")
	for span, says := range map[string]string{"45": "not a span", "3m": "not a span", "1.5d": "not a span", "0d": "1 hour", "999999y": "100 years"} {
		sh.fails(says, "clock advance "+span)
	}
	contains(t, sh.ok("run lifecycle --dry-run --json"), "[]")
	contains(t, sh.ok("clock advance 45d --run"), "Nothing is due", "1 domains")
	contains(t, sh.ok("clock show"), "ahead of the real time")
	contains(t, sh.ok("domain show shop.dp.ua"), "next-step: start of the grace period, at")

	sh.ok("clock advance 330d")
	contains(t, sh.ok("run lifecycle --dry-run"), "shop.dp.ua start of the grace period")
	contains(t, sh.ok("domain show shop.dp.ua"), "due since")
	if report := asJSON[lifecycle.Report](sh, "run lifecycle"); report.Steps[policy.StartGrace] != 1 {
		t.Errorf("the run after a dry run did %+v", report)
	}
	contains(t, sh.ok("clock advance 30d --run"), "deletion after the grace period: 1", "0 domains")
	sh.fails("not in pendingDelete", "domain return-to-redemption shop.dp.ua")
	sh.ok("clock advance 22d --run")
	contains(t, sh.ok("domain list --status pendingdelete"), "shop.dp.ua")
	contains(t, sh.ok("domain return-to-redemption shop.dp.ua"), "dp.alpha can restore shop.dp.ua until", " 00:00:00")
	contains(t, sh.ok("clock advance 10d --run"), "purge: 1")
	sh.fails("shop.dp.ua", "domain show shop.dp.ua")
	contains(t, sh.ok("history domain SHOP.dp.ua."), "CREATED, by dp.alpha", "PURGED, by the registry")
	contains(t, sh.ok("host show ns.example.net"), "domains: 0", "next-step: removal of an unused host")
	contains(t, sh.ok("verify"), "Everything holds")
}

func TestAdvancingADemosClockUnderUARenewsAndBills(t *testing.T) {
	sh := newDemo(t, policy.UA)
	sh.register("shop.dp.ua")
	contains(t, sh.ok("clock advance 1y30d --run"), "renewal after the grace period: 1")
	contains(t, sh.ok("registrar statement dp.alpha"), "auto-renew -100.00 9800.00 shop.dp.ua")
}

func TestALargePurgeWaitsForTheOperator(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	sh.ok("prices set dp.ua --create 1")
	var all []names.Domain
	for i := range 101 {
		all = append(all, names.Domain(fmt.Sprintf("name%d.dp.ua", i)))
	}
	sh.register(all...)
	sh.ok("run zone")
	sh.ok("clock advance 2y")
	sh.fails("--confirm-purge", "run lifecycle")
	sh.fails("dry-run", "run lifecycle --dry-run --confirm-purge")
	contains(t, sh.ok("run lifecycle --confirm-purge --why expected"), "purge: 101")
	sh.fails("force", "run zone")
	contains(t, sh.ok("run zone --force --why emptied"), "0 domains")
	contains(t, sh.ok("log"), "why: expected + purge: confirmed", "why: emptied + zone: build forced")
}

func TestOnlyALongActionShowsProgress(t *testing.T) {
	var out strings.Builder
	wall := calendar.NewManual(time.Unix(0, 0))
	p := progress{&out, wall, wall.Now()}
	for i := range 5 {
		p.printf("%d done", i)
		wall.Set(wall.Now().Add(progressEvery / 2))
	}
	if out.String() != "2 done\n4 done\n" {
		t.Errorf("it printed %q", out.String())
	}
}
