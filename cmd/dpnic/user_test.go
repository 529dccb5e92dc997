package main

import (
	"slices"
	"strings"
	"testing"

	"dpnic/core/auth/users"
	"dpnic/core/policy"
	"dpnic/infra/embedded/local"
)

func TestOperatorManagesUsersOnTheRecord(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	logsIn := func(printed string) string {
		words := strings.Fields(printed)
		plain := words[len(words)-1]
		sh.inside(func(r *local.Registry) error {
			_, err := users.New(r.Registry, r.Store, r.Wall, r.Passwords).LogIn(t.Context(), users.Attempt{Name: "olha", Password: plain})
			return err
		})
		return plain
	}
	first := logsIn(sh.ok("user add dp.alpha Olha --read-only --why", "Her employer asked"))
	contains(t, sh.ok("user list dp.alpha"), "olha dp.alpha read-only no")
	lacks(t, sh.ok("user list dp.beta"), "olha")
	second := logsIn(sh.ok("user set olha --read-only=false --new-password --unlock --reset-totp"))
	if !slices.ContainsFunc(asJSON[[]users.User](sh, "user list"), func(u users.User) bool { return u.Name == "olha" && u.Access == users.Full }) {
		t.Error("olha has no full access")
	}
	lacks(t, sh.ok("user list --json"), "argon2")

	sh.fails("already", "user add dp.beta olha")
	sh.fails("no registrar", "user add dp.nobody taras")
	sh.fails("Latin letters", "user add dp.alpha Тарас")
	sh.fails("say what to change", "user set olha")
	sh.ok("verify")
	sh.ok("user remove olha")
	sh.fails("no user olha", "user remove olha")

	log := sh.ok("log")
	contains(t, log, "why: Her employer asked", "olha, added, with read-only access", "olha, password changed", "olha, unlocked", "- user: olha")
	lacks(t, log, first, second)
}
