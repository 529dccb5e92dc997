package eppauth_test

import (
	"errors"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"dpnic/core/auth/eppauth"
	"dpnic/core/model"
	"dpnic/core/model/refusal"
	"dpnic/infra/testing/fixture"
)

func TestAPeerNeedsItsRegistrarsCertificateAndAddress(t *testing.T) {
	g := newFixture(t)
	later := fixture.Start.Add(time.Hour)
	g.set(func(a *model.EPPAccess) {
		a.Certificates = []model.Certificate{
			{Fingerprint: "pinned", State: model.Pinned, Expires: later},
			{Fingerprint: "old", State: model.Pinned, Expires: fixture.Start.Add(-time.Hour)},
			{Fingerprint: "revoked", State: model.Revoked, Expires: later},
		}
	})
	d, _ := g.gateway()
	for _, c := range []struct {
		address, name string
		print         model.Fingerprint
		fromCA        bool
		reason        string
	}{
		{"192.0.2.1", "dp.alpha", "aa", true, ""},
		{"::ffff:192.0.2.7", "dp.alpha", "pinned", false, ""},
		{"192.0.2.8", "dp.alpha", "aa", true, "not among the addresses"},
		{"192.0.2.8", "dp.alpha", "aa", false, "nor pinned"},
		{"192.0.2.1", "dp.alpha", "old", false, "expired"},
		{"192.0.2.1", "dp.alpha", "revoked", true, "revoked"},
		{"192.0.2.1", "dp.beta", "pinned", false, "nor pinned"},
		{"192.0.2.1", "dp.nobody", "aa", true, "nor pinned"},
		{"192.0.2.1", "Alpha LLC", "aa", true, "common name"},
	} {
		p := eppauth.Peer{Address: netip.MustParseAddr(c.address), CommonName: c.name, Fingerprint: c.print, FromAuthority: c.fromCA}
		id, err := d.Admit(t.Context(), p)
		if c.reason == "" {
			if err != nil || id != fixture.Alpha {
				t.Errorf("%+v: %q, %v", c, id, err)
			}
			continue
		}
		_, loginErr := d.LogIn(t.Context(), p, right)
		if !errors.Is(err, eppauth.ErrStranger) || !errors.Is(loginErr, eppauth.ErrStranger) || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%+v: %v; login: %v", c, err, loginErr)
		}
	}
}

func TestWrongPasswordsAreThrottledAcrossGateways(t *testing.T) {
	g := newFixture(t)
	a, _ := g.gateway()
	b, _ := g.gateway()
	g.refused(a, eppauth.Credentials{ID: "dp.beta", Password: fixture.Password}, eppauth.ErrCredentials)
	for range 10 {
		g.refused(a, eppauth.Credentials{ID: "dp.alpha", Password: "guess-1"}, eppauth.ErrCredentials)
	}
	g.refused(b, right, eppauth.ErrCredentials)
	g.Time.Advance(5 * time.Minute)
	g.logIn(b)
}

func TestOnlyALoginThatSucceedsChangesThePassword(t *testing.T) {
	g := newFixture(t)
	g.set(func(a *model.EPPAccess) { a.MaxSessions = 1 })
	d, _ := g.gateway()
	change := eppauth.Credentials{ID: "dp.alpha", Password: fixture.Password, NewPassword: "short"}
	if _, err := d.LogIn(t.Context(), alpha, change); refusal.KindOf(err) != refusal.OutOfRange {
		t.Fatal(err)
	}
	change.NewPassword = "Longer-5678"
	first := g.logIn(d)
	g.refused(d, change, eppauth.ErrSessions)
	first.Close()
	s, err := d.LogIn(t.Context(), alpha, change)
	g.Must(err)
	s.Close()
	g.refused(d, right, eppauth.ErrCredentials)
	s, err = d.LogIn(t.Context(), alpha, eppauth.Credentials{ID: "dp.alpha", Password: change.NewPassword})
	g.Must(err)
	s.Close()
}

func TestTwoGatewaysShareThreeSessions(t *testing.T) {
	g := newFixture(t)
	a, _ := g.gateway()
	b, _ := g.gateway()
	loggedIn := make(chan *eppauth.Session, 12)
	var all sync.WaitGroup
	for i := range cap(loggedIn) {
		all.Go(func() {
			if s, err := []*eppauth.Authenticator{a, b}[i%2].LogIn(t.Context(), alpha, right); err == nil {
				t.Cleanup(s.Close)
				loggedIn <- s
			} else if !errors.Is(err, eppauth.ErrSessions) {
				t.Error(err)
			}
		})
	}
	all.Wait()
	if len(loggedIn) != 3 {
		t.Fatalf("%d sessions", len(loggedIn))
	}
	s := <-loggedIn
	s.Close()
	s.Close()
	g.logIn(a).Close()
	g.logIn(b)
	g.refused(a, right, eppauth.ErrSessions)
}

func TestACrashedGatewaysSessionSlotsComeFreeWithinAMinute(t *testing.T) {
	g := newFixture(t)
	a, link := g.gateway()
	b, _ := g.gateway()
	old := []*eppauth.Session{g.logIn(a), g.logIn(a), g.logIn(a)}
	link.cut.Store(true)
	g.Time.Advance(time.Second)
	g.refused(b, right, eppauth.ErrSessions)
	g.Time.Advance(59 * time.Second)
	for range 3 {
		g.logIn(b)
	}
	// Had it only been cut off, it finds its session slots taken.
	link.cut.Store(false)
	g.Time.Advance(30 * time.Second)
	if err := old[0].Spend(t.Context()); !errors.Is(err, eppauth.ErrEvicted) {
		t.Errorf("a fourth session goes on: %v", err)
	}
}

func TestTheHeartbeatKeepsIdleSessionSlots(t *testing.T) {
	g := newFixture(t)
	g.set(func(a *model.EPPAccess) { a.MaxSessions = 1 })
	a, link := g.gateway()
	a.Heartbeat = 5 * time.Millisecond
	b, _ := g.gateway()
	g.logIn(a)
	g.Time.Advance(time.Hour)
	before := link.commits.Load()
	g.eventually("heartbeats", func() bool { return link.commits.Load() > before+2 })
	g.refused(b, right, eppauth.ErrSessions)
}

func TestIdleSessionsShareOneWrite(t *testing.T) {
	g := newFixture(t)
	g.set(func(a *model.EPPAccess) { a.MaxSessions, a.RateLimit = 100, 0 })
	d, link := g.gateway()
	var all []*eppauth.Session
	for range 100 {
		all = append(all, g.logIn(d))
	}
	before := link.commits.Load()
	g.Time.Advance(30 * time.Second)
	for _, s := range all {
		g.Must(s.Spend(t.Context()))
	}
	if n := link.commits.Load() - before; n != 1 {
		t.Errorf("%d writes renewed 100 sessions", n)
	}
}

func TestAnOperatorsChangeReachesOpenSessions(t *testing.T) {
	revoked := []model.Certificate{{Fingerprint: "aa", State: model.Revoked, Expires: fixture.Start.Add(time.Hour)}}
	for name, c := range map[string]struct {
		edit func(*model.EPPAccess)
		want error
	}{
		"revoked":  {func(a *model.EPPAccess) { a.Certificates = revoked }, eppauth.ErrEvicted},
		"address":  {func(a *model.EPPAccess) { a.Networks = nil }, eppauth.ErrEvicted},
		"sessions": {func(a *model.EPPAccess) { a.MaxSessions = 0 }, eppauth.ErrEvicted},
		"rate":     {func(a *model.EPPAccess) { a.RateLimit = 1 }, eppauth.ErrRate},
	} {
		t.Run(name, func(t *testing.T) {
			g := newFixture(t)
			g.set(func(a *model.EPPAccess) { a.RateLimit = 0 })
			d, _ := g.gateway()
			d.Heartbeat = 5 * time.Millisecond
			s := g.logIn(d)
			g.Must(s.Spend(t.Context()))
			g.set(c.edit)
			g.eventually(name, func() bool { return errors.Is(s.Spend(t.Context()), c.want) })
		})
	}
}

func TestTwoGatewaysShareTheRate(t *testing.T) {
	g := newFixture(t)
	a, linkA := g.gateway()
	b, linkB := g.gateway()
	var total atomic.Int64
	var all sync.WaitGroup
	for _, s := range []*eppauth.Session{g.logIn(a), g.logIn(a), g.logIn(b)} {
		all.Go(func() { total.Add(int64(g.exhaust(s))) })
	}
	all.Wait()
	if writes := linkA.commits.Load() + linkB.commits.Load(); total.Load() != 1000 || writes > 100 {
		t.Errorf("%d commands, with %d writes", total.Load(), writes)
	}
}

func TestCommandsDrawnElsewhereAreNotLost(t *testing.T) {
	g := newFixture(t)
	a, _ := g.gateway()
	a.BatchLife = 200 * time.Millisecond
	b, _ := g.gateway()
	g.Must(g.logIn(a).Spend(t.Context()))
	if n := g.exhaust(g.logIn(b)); n != 999 {
		t.Errorf("the other gateway allowed %d", n)
	}
}

func TestTheWindowSlides(t *testing.T) {
	g := newFixture(t)
	g.set(func(a *model.EPPAccess) { a.RateLimit = 100 })
	d, _ := g.gateway()
	s := g.logIn(d)
	for range 42 {
		g.Must(s.Spend(t.Context()))
	}
	for _, step := range []struct {
		wait time.Duration
		want int
	}{{30 * time.Second, 58}, {30*time.Second - time.Millisecond, 0}, {time.Millisecond, 42}, {30 * time.Second, 58}, {time.Hour, 100}} {
		g.Time.Advance(step.wait)
		if n := g.exhaust(s); n != step.want {
			t.Fatalf("%+v: %d commands", step, n)
		}
	}
}
