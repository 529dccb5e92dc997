package model

import (
	"slices"
	"time"

	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
)

// Domain is a registered name.
type Domain struct {
	Name        names.Domain    `json:"name"`
	ROID        ROID            `json:"roid"`
	Sponsor     names.Registrar `json:"sponsor"`
	Registrant  names.Handle    `json:"registrant"`
	Contacts    []ContactRef    `json:"contacts,omitempty"`
	NameServers []HostRef       `json:"ns,omitempty"`
	// Subordinates are the hosts at or under this name, whoever uses them.
	Subordinates []names.Host `json:"hosts,omitempty"`
	DS           []DS         `json:"ds,omitempty"`
	License      License      `json:"license,omitempty"`
	Statuses     Statuses     `json:"statuses,omitempty"`
	Auth         AuthCode     `json:"auth,omitempty"`
	AuthSet      time.Time    `json:"authSet,omitzero"`
	Stamps
	Expires time.Time `json:"expires"`
	Phase   Phase     `json:"phase,omitempty"`
	// RenewRetry is when to try a failed early renewal again.
	RenewRetry time.Time `json:"renewRetry,omitzero"`
	// Deletion is set in redemption and pendingDelete.
	Deletion Deletion `json:"deletion,omitzero"`
	// Transfer is the pending transfer, or else the last one.
	Transfer    Transfer  `json:"transfer,omitzero"`
	Transferred time.Time `json:"transferred,omitzero"`
}

// Phase is a stage of a domain's life.
type Phase string

// The phases, in order.
const (
	Registered   Phase = ""
	InGrace      Phase = "grace"
	InRedemption Phase = "redemption"
	AwaitsPurge  Phase = "pendingDelete"
)

// Deletion holds the deadlines of a deleted domain, and what a restore needs.
type Deletion struct {
	RedemptionEnds time.Time `json:"redemptionEnds"`
	Purge          time.Time `json:"purge"`
	// Parked are the domain's own name servers, which were deleted with it.
	Parked []NameServer `json:"parked,omitempty"`
}

// Role is what a contact is to a domain, besides its registrant.
type Role string

// The roles.
const (
	Admin   Role = "admin"
	Tech    Role = "tech"
	Billing Role = "billing"
)

// Phrase returns the word, to be said in another language.
func (r Role) Phrase() phrase.Phrase { return phrase.Term("role", r) }

// ContactRef links a domain to a contact.
type ContactRef struct {
	Role   Role         `json:"role"`
	Handle names.Handle `json:"handle"`
}

// HostRef links a domain to a host. It is dead, and readers skip it, when no
// host of that name has that ROID.
type HostRef struct {
	Name names.Host `json:"name"`
	ROID ROID       `json:"roid"`
}

// PhaseAt returns the phase at an instant. The grace period starts at expiry
// whether or not a job has noticed, unless a transfer holds it back.
func (d Domain) PhaseAt(now time.Time) Phase {
	if d.Phase == Registered && !now.Before(d.Expires) && !d.Transfer.Pending() {
		return InGrace
	}
	return d.Phase
}

// Deleted reports whether the domain is in redemption or pendingDelete.
func (d Domain) Deleted() bool { return d.Phase == InRedemption || d.Phase == AwaitsPurge }

// StatusesAt returns the stored and the derived statuses. Drop dead host
// references first.
func (d Domain) StatusesAt(now time.Time) Statuses {
	all := slices.Clone(d.Statuses)
	if len(d.NameServers) == 0 {
		all = append(all, Inactive)
	}
	if d.Transfer.Pending() {
		all = append(all, PendingTransfer)
	}
	switch d.PhaseAt(now) {
	case Registered:
	case InGrace:
		all = append(all, GracePeriod)
	case InRedemption:
		all = append(all, RedemptionPeriod)
	case AwaitsPurge:
		all = append(all, PendingDelete)
	}
	if len(all) == 0 {
		all = append(all, OK)
	}
	return all
}

// Handles returns each contact that the domain links, once.
func (d Domain) Handles() []names.Handle {
	var all []names.Handle
	if d.Registrant != "" {
		all = append(all, d.Registrant)
	}
	for _, c := range d.Contacts {
		if !slices.Contains(all, c.Handle) {
			all = append(all, c.Handle)
		}
	}
	return all
}

// InRole returns the contacts that have a role.
func (d Domain) InRole(role Role) []names.Handle {
	var all []names.Handle
	for _, c := range d.Contacts {
		if c.Role == role {
			all = append(all, c.Handle)
		}
	}
	return all
}

// SetAuth replaces the auth code. Giving the same code again does not prolong its life.
func (d *Domain) SetAuth(code AuthCode, now time.Time) {
	switch code {
	case d.Auth:
	case "":
		d.Auth, d.AuthSet = "", time.Time{}
	default:
		d.Auth, d.AuthSet = code, now
	}
}
