package main

import (
	"testing"

	"dpnic/core/mail/bounce"
	"dpnic/core/policy"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/fixture"
)

func TestTheOperatorSeesAndClearsBounces(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	contains(t, sh.ok("bounces --json"), "[]")
	sh.inside(func(r *local.Registry) error {
		_, err := bounce.Record(t.Context(), r.Store, "Olena@mail.example", bounce.Report{ID: "1", Kind: bounce.Permanent, At: fixture.Start, Detail: "550 gone\x1b[2J"})
		return err
	})
	contains(t, sh.ok("bounces"), `olena@mail.example 2027-01-15 1 2027-01-15 permanent "550 gone\x1b[2J"`)
	sh.ok("verify")
	sh.fails("nothing is recorded", "bounces clear ivan@mail.example")
	sh.fails("not a mail address", "bounces clear olena")
	sh.ok("bounces clear olena@mail.example --dry-run")
	if all := asJSON[[]bounce.Entry](sh, "bounces"); len(all) != 1 {
		t.Errorf("after a dry run: %+v", all)
	}
	sh.ok("bounces clear OLENA@mail.example")
	lacks(t, sh.ok("bounces"), "olena")
}
