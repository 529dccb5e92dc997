// Package eppauth decides who may use EPP, and how much. Its limits hold across
// all the gateways that share a store.
package eppauth

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"sync"
	"time"

	"dpnic/core/auth/password"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
)

// The door's refusals. Each comes wrapped with its reason.
var (
	ErrStranger    = errors.New("not admitted")
	ErrCredentials = errors.New("login refused")
	ErrSessions    = errors.New("too many sessions")
	ErrRate        = errors.New("too many commands")
	ErrEvicted     = errors.New("session ended")
)

// Peer is the other end of a connection, after the TLS handshake.
type Peer struct {
	Address     netip.Addr
	CommonName  string
	Fingerprint model.Fingerprint
	// FromAuthority says that the registry's CA signed the certificate, and that it is in date.
	FromAuthority bool
}

// passes reports why a registrar's settings do not admit the peer.
func (p Peer) passes(reg model.Registrar, now time.Time) error {
	// The certificate comes first, so that a stranger learns nothing of the addresses.
	if err := policy.CheckCertificate(reg, p.Fingerprint, p.FromAuthority, now); err != nil {
		return err
	}
	return policy.CheckAddress(reg, p.Address)
}

// Door is one gateway's door.
type Door struct {
	// Heartbeat is how often seats are renewed and open sessions judged again.
	// BatchLife is how long a batch of commands may be spent. Change them, if at
	// all, before the first login.
	Heartbeat, BatchLife time.Duration

	reg       *registry.Registry
	store     store.Store
	wall      calendar.Clock
	passwords *password.Verifier
	log       *slog.Logger
	id        gatewayID

	mu      sync.Mutex
	tenants map[names.Registrar]*tenant
}

// gatewayID tells one Door from the others, and from itself before a restart.
type gatewayID string

// storeTimeout bounds the writes that no request waits for.
const storeTimeout = 5 * time.Second

// New returns a door. wall is real time, whatever the registry's clock says.
func New(reg *registry.Registry, s store.Store, wall calendar.Clock, passwords *password.Verifier, log *slog.Logger) *Door {
	return &Door{
		Heartbeat: 15 * time.Second, BatchLife: 3 * time.Second,
		reg: reg, store: s, wall: wall, passwords: passwords, log: log,
		id: gatewayID(rand.Text()), tenants: map[names.Registrar]*tenant{},
	}
}

// Admit returns the registrar that a peer's certificate and address stand for.
func (d *Door) Admit(ctx context.Context, p Peer) (names.Registrar, error) {
	reg, err := d.admit(ctx, p)
	return reg.ID, err
}

func (d *Door) admit(ctx context.Context, p Peer) (model.Registrar, error) {
	id, err := d.parseID(p.CommonName)
	if err != nil {
		return model.Registrar{}, fmt.Errorf("%w: the client certificate's common name must be the registrar's id, and %.40q is not one", ErrStranger, p.CommonName)
	}
	reg, err := d.reg.Registrar(ctx, model.System, id)
	switch {
	case refusal.Is(err):
		err = policy.ErrUnknownCertificate
	case err != nil:
		return model.Registrar{}, err
	default:
		err = p.passes(reg, d.wall.Now())
	}
	if err != nil {
		return model.Registrar{}, because(ErrStranger, err)
	}
	return reg, nil
}

func (d *Door) parseID(s string) (names.Registrar, error) {
	return names.ParseRegistrar(s, d.reg.Policy().RegistrarPrefix)
}

// because keeps the reason out of the chain, where it would pass for a command's refusal.
func because(kind, reason error) error { return fmt.Errorf("%w: %s", kind, reason.Error()) }

// tenant is what one door knows of one registrar.
type tenant struct {
	// guessing takes logins one at a time, so that parallel guesses cannot outrun their count.
	guessing sync.Mutex
	seats    seats
	meter    meter
}

func (d *Door) tenant(id names.Registrar) *tenant {
	d.mu.Lock()
	defer d.mu.Unlock()
	t := d.tenants[id]
	if t == nil {
		t = &tenant{meter: meter{door: d, id: id}}
		t.seats = seats{door: d, id: id, meter: &t.meter}
		d.tenants[id] = t
	}
	return t
}

// rewrite edits an item under its version. An edit that returns false writes nothing.
func rewrite[T any](ctx context.Context, d *Door, key store.Key, edit func(value *T, now time.Time) bool) error {
	return store.Retry(ctx, func() error {
		it, err := store.GetOne(ctx, d.store, key)
		if err != nil {
			return err
		}
		value, err := store.Decode[T](it)
		now := d.wall.Now()
		if err != nil || !edit(&value, now) {
			return err
		}
		body, err := store.Encode(value)
		if err != nil {
			return err
		}
		body.Expires = now.Add(time.Hour).Truncate(time.Second).UTC()
		return d.store.Commit(ctx, store.Write{Key: key, If: store.Unchanged(it), Body: body})
	})
}
