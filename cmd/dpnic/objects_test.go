package main

import (
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/fixture"
)

func TestADryRunChangesNothing(t *testing.T) {
	sh := newDemo(t, policy.UA)
	sh.register("one.dp.ua", "two.dp.ua")
	sh.ok("stoplist add old.dp.ua")
	sh.fails("in force", "registrar move-to-pseudo dp.alpha --dry-run")
	sh.ok("registrar set dp.alpha --contract-until 2020-01-01")
	before := sh.ok("log")
	contains(t, sh.ok("stoplist add old.dp.ua new.dp.ua new.dp.ua --dry-run"), "new.dp.ua 1 of 3 names would change")
	contains(t, sh.ok("stoplist remove old.dp.ua new.dp.ua --dry-run"), "old.dp.ua 1 of 2 names would change")
	contains(t, sh.ok("registrar move-to-pseudo dp.alpha --dry-run"), "one.dp.ua two.dp.ua Domains that would move")
	sh.fails("pseudo-registrar", "domain status one.dp.ua --add serverHold --dry-run")
	sh.fails("belongs to dp.alpha", "domain delete one.dp.ua")
	if now := sh.ok("log"); now != before {
		t.Errorf("the log has grown to:\n%s", now)
	}

	contains(t, sh.ok("registrar move-to-pseudo dp.alpha"), "Domains moved", ": 2.")
	lacks(t, sh.ok("domain list --registrar dp.alpha"), "one.dp.ua")
	contains(t, sh.ok("domain delete one.dp.ua"), "in redemption")
	if left := asJSON[[]listedDomain](sh, "domain list --zone dp.ua --status ok"); len(left) != 1 || left[0].Name != "two.dp.ua" {
		t.Errorf("listed %+v", left)
	}
	sh.ok("verify")
}

func TestOneBadNameDoesNotStopTheStatusesOfTheRest(t *testing.T) {
	t.Setenv("DPNIC_OPERATOR", "oksana")
	sh := newDemo(t, policy.DPUA)
	sh.register("one.dp.ua", "two.dp.ua")
	contains(t, sh.ok("domain status one.dp.ua two.dp.ua --add serverHold --dry-run"), "2 of 2 names would change")
	lacks(t, sh.ok("domain list"), "serverHold")
	sh.fails("1 of 3 names failed; the first was none.dp.ua", "domain status one.dp.ua none.dp.ua two.dp.ua --add serverHold --why", "Order 12")
	contains(t, sh.ok("history domain two.dp.ua"), "by operator oksana why: Order 12", "+ status: serverHold")
	contains(t, sh.ok("domain status one.dp.ua --add serverHold"), "0 of 1")
	contains(t, sh.ok("domain status --remove serverHold --file", sh.file("one.dp.ua\ntwo.dp.ua")), "2 of 2 names changed")
	sh.fails("not one of the operator's", "domain status one.dp.ua --add clientHold")
	sh.fails("both", "domain status one.dp.ua --add serverHold --remove serverHold")
}

func TestAnAuthCodeIsShownOnceAndWorks(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	sh.register("shop.dp.ua")
	sh.fails("in force", "domain auth-code shop.dp.ua")
	sh.ok("registrar set dp.alpha --contract-until 2020-01-01")
	words := strings.Fields(sh.ok("domain auth-code shop.dp.ua"))
	code := words[len(words)-1]
	for _, line := range []string{"domain show shop.dp.ua", "domain list", "history domain shop.dp.ua", "log"} {
		lacks(t, sh.ok(line)+sh.ok(line+" --json"), code, string(fixture.Code))
	}
	sh.inside(func(r *local.Registry) error {
		_, err := r.Registry.RequestTransfer(t.Context(), fixture.By(fixture.Beta), registry.TransferRequest{Name: "shop.dp.ua", Auth: model.AuthCode(code)})
		return err
	})
	contains(t, sh.ok("domain show shop.dp.ua"), "transfer-to: dp.beta", "next-step: transfer timeout")
}

func TestTheOperatorWorksDuringMaintenance(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	sh.register("shop.dp.ua")
	sh.ok("maintenance on --why disk")
	contains(t, sh.ok("maintenance show"), "closed", "Why: disk")
	sh.fails("maintenance", "run lifecycle")
	contains(t, sh.ok("host show NS.example.net"), "domains: 1", "next-step: none")
	contains(t, sh.ok("contact consent ALPHA-DPNIC"), "stays hidden")
	contains(t, sh.ok("contact show alpha"), "consent: yes", string(fixture.Person().Email))
	sh.ok("contact consent alpha --withdraw")
	contains(t, sh.ok("history contact alpha"), "- consent: yes")
	contains(t, sh.ok("history host ns.example.net"), "CREATED")
	contains(t, sh.ok("history zone dp.ua"), "+ restore: 300.00")
	contains(t, sh.ok("domain list"), "shop.dp.ua")
	sh.ok("maintenance off")
	if asJSON[registry.Maintenance](sh, "maintenance show").On {
		t.Error("it is still closed")
	}
	contains(t, sh.ok("history registry"), "maintenance: true", "maintenance: false")
	if got := asJSON[[]model.HistoryEntry](sh, "log --limit 2"); len(got) != 2 || got[0].Kind != model.KindRegistry {
		t.Errorf("the newest two are %+v", got)
	}
	contains(t, sh.ok("log --since 2999-01-01 --json"), "[]")
	for line, says := range map[string]string{
		"history thing x": "one of domain", "history domain": "say which", "history domain no.dp.ua": "never been",
		"host show no.example.net": "no.example.net", "contact show nobody": "nobody", "log --limit -1": "below 0",
		"domain list --registrar dp.nobody": "no registrar", "domain list --status held": "one of", "domain list --zone com.ua": "not a zone",
	} {
		sh.fails(says, line)
	}
}
