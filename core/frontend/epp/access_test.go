package epp_test

import (
	"strings"
	"testing"
	"time"

	"dpnic/core/auth/eppauth"
	"dpnic/core/auth/password"
	"dpnic/core/frontend/epp"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

func TestNewPWReplacesOnlyThePasswordOfThatLogin(t *testing.T) {
	const forMail, changed = "Mail-only-77", "Changed-88"
	r := newFixture(t, policy.DPUA)
	r.Configure(fixture.Alpha, func(reg *model.Registrar) {
		reg.Passwords = append(reg.Passwords, password.Hash(forMail), password.Hash(fixture.Password))
	})
	r.connect(fixture.Alpha, epp.IETF).want(1000, strings.Replace(login(fixture.Alpha, fixture.Password), "</pw>", "</pw><newPW>"+changed+"</newPW>", 1))
	for pw, want := range map[string]int{fixture.Password: 2200, forMail: 1000, changed: 1000} {
		r.connect(fixture.Alpha, epp.IETF).want(want, login(fixture.Alpha, pw))
	}
	letters := r.Letters()
	if len(letters) != 1 || letters[0].To != "noc@alpha.example" {
		t.Fatalf("want one letter to the registrar, got %v", letters)
	}
	holds(t, letters[0].Body, "from 192.0.2.1 changed its password", "!"+changed, "!"+fixture.Password, "!argon2")
}

func TestEmptyPollsHaveAnAllowanceOfTheirOwnOverAllGateways(t *testing.T) {
	const limit, poll = 6, `<poll op="req"/>`
	r := newFixture(t, policy.DPUA)
	r.Configure(fixture.Alpha, func(reg *model.Registrar) { reg.EPP.RateLimit = limit })
	r.service.Auth.BatchLife = time.Millisecond // A refusal can wait for one batch's life.
	first := r.logIn(fixture.Alpha, epp.IETF)
	r.service = &epp.Service{Registry: r.Registry, Auth: eppauth.New(r.Registry, r.Store, r.Time, verifier, r.Log), Log: r.service.Log}
	r.service.Auth.BatchLife = time.Millisecond
	second := r.logIn(fixture.Alpha, epp.IETF)
	send := func(times, code int, body string) {
		t.Helper()
		for i := range times {
			[]*client{first, second}[i%2].want(code, body)
		}
	}
	send(limit, 1300, poll)
	send(limit, 1000, checkOf(1))
	second.want(2400, poll, "used up its polls")

	r.Time.Advance(2 * time.Minute)
	send(limit, 1000, checkOf(1))
	send(1, 1300, poll)

	r.Time.Advance(2 * time.Minute)
	r.Configure(fixture.Alpha, func(reg *model.Registrar) { reg.Blocked = true })
	send(limit, 1301, poll)
	second.want(2400, checkOf(1), "used up its commands")
}
