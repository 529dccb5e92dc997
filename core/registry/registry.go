// Package registry holds the registry's commands, one to a file. It is the
// only code that changes objects.
//
// A command reads, decides, and commits once: the object, its link counts, the
// debit, the ledger row, the history and the notices go together or not at
// all. An error is a refusal (see package refusal), ErrMaintenance,
// receipt.ErrDone, or a fault of the system.
package registry

import (
	"errors"

	"dpnic/core/mail/outbox"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/core/store/blob"
	"dpnic/core/store/receipt"
)

// Registry carries out commands. It is safe for concurrent use, and any number
// of them can share a store.
type Registry struct {
	policy      *policy.Policy
	store       store.Store
	blobs       blob.Store
	clock       calendar.Clock
	stamps      store.Stamper
	roids       roidBlock
	decodeCache decodeCache
}

// New returns a registry. It uses blobs only for letters too long for an item.
func New(p *policy.Policy, s store.Store, blobs blob.Store, clock calendar.Clock) *Registry {
	return &Registry{policy: p, store: s, blobs: blobs, clock: clock}
}

// Policy returns the rules in force.
func (r *Registry) Policy() *policy.Policy { return r.policy }

// Clock returns the registry's clock.
func (r *Registry) Clock() calendar.Clock { return r.clock }

// Caller says who asks, once an interface has authenticated them.
type Caller struct {
	Via       model.Channel
	Registrar names.Registrar
	// Operator and Why are recorded with an operator's action.
	Operator, Why string
	// Reference is the mail's Message-ID or the EPP transaction id, for the history.
	Reference string
	// Receipt identifies a request that can arrive again. A command whose
	// receipt is in the store does nothing and returns receipt.ErrDone.
	Receipt receipt.Receipt
	// InReplyTo ties the caller's own notice to its mail.
	InReplyTo outbox.MessageID
	// User is the portal's user, for the history.
	User string
	// ReadOnly refuses every change, and masks auth codes, with which a domain
	// could be taken elsewhere.
	ReadOnly bool
	// MaxCharge, unless nil, refuses a command that would cost the caller more.
	MaxCharge *model.Money
	// DryRun, unless nil, makes a command commit nothing and say there what it would do.
	DryRun *DryRun
	// OnSuccess, unless nil, is written if and only if the command commits.
	OnSuccess *store.Write
	// duringMaintenance passes the closed door of maintenance.
	duringMaintenance bool
}

var (
	// itself is the caller of an automatic step.
	itself = Caller{Via: model.ChannelInternal}
	// underway is the caller of a step that a command must wait for.
	underway = Caller{Via: model.ChannelInternal, duringMaintenance: true}
)

// ErrMaintenance is what all but the operator get while the registry is closed.
var ErrMaintenance = errors.New("the registry is closed for maintenance")
