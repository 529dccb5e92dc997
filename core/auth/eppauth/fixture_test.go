package eppauth_test

import (
	"context"
	"errors"
	"net/netip"
	"sync/atomic"
	"testing"
	"time"

	"dpnic/core/auth/eppauth"
	"dpnic/core/auth/password"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

var (
	alpha     = eppauth.Peer{Address: netip.MustParseAddr("192.0.2.1"), CommonName: "dp.alpha", Fingerprint: "aa", FromAuthority: true}
	right     = eppauth.Credentials{ID: "dp.alpha", Password: fixture.Password}
	passwords = password.NewVerifier()
)

type authFixture struct{ *fixture.Fixture }

func newFixture(t *testing.T) authFixture {
	g := authFixture{fixture.New(t, policy.DPUA)}
	g.set(func(a *model.EPPAccess) { a.Networks = []netip.Prefix{netip.MustParsePrefix("192.0.2.0/29")} })
	return g
}

func (g authFixture) set(edit func(*model.EPPAccess)) {
	g.Configure(fixture.Alpha, func(r *model.Registrar) { edit(&r.EPP) })
}

// link is one gateway's way to the store. Cutting it plays a crash.
type link struct {
	store.Store
	commits atomic.Int64
	cut     atomic.Bool
}

func (l *link) Commit(ctx context.Context, writes ...store.Write) error {
	if l.cut.Load() {
		return errors.New("the link is cut")
	}
	l.commits.Add(1)
	return l.Store.Commit(ctx, writes...)
}

func (g authFixture) gateway() (*eppauth.Authenticator, *link) {
	l := &link{Store: g.Store}
	return eppauth.New(g.Registry, l, g.Time, passwords, g.Log), l
}

func (g authFixture) logIn(d *eppauth.Authenticator) *eppauth.Session {
	g.T.Helper()
	s, err := d.LogIn(g.T.Context(), alpha, right)
	g.Must(err)
	g.T.Cleanup(s.Close)
	return s
}

func (g authFixture) refused(d *eppauth.Authenticator, c eppauth.Credentials, want error) {
	g.T.Helper()
	if _, err := d.LogIn(g.T.Context(), alpha, c); !errors.Is(err, want) {
		g.T.Fatalf("login gave %v, want %v", err, want)
	}
}

// exhaust returns how many commands a session gets before the rate stops it.
func (g authFixture) exhaust(s *eppauth.Session) (n int) {
	for ; n < 5000; n++ {
		if err := s.Spend(g.T.Context()); err != nil {
			if !errors.Is(err, eppauth.ErrRate) {
				g.T.Error(err)
			}
			break
		}
	}
	return n
}

func (g authFixture) eventually(what string, holds func() bool) {
	g.T.Helper()
	for end := time.Now().Add(time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(end) {
			g.T.Fatal("never: " + what)
		}
	}
}
