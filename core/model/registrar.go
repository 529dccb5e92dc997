package model

import (
	"net/netip"
	"time"

	"dpnic/core/calendar"
	"dpnic/core/names"
)

// Registrar is a company that registers domains for its customers. Its
// balance is kept apart, so that a debit never conflicts with a change here.
type Registrar struct {
	ID names.Registrar `json:"id"`

	// What WHOIS shows.
	Organization    string `json:"organization,omitempty"`
	OrganizationLoc string `json:"organizationLoc,omitempty"`
	URL             string `json:"url,omitempty"`
	City            string `json:"city,omitempty"`
	Country         string `json:"country,omitempty"`
	AbuseEmail      Email  `json:"abuseEmail,omitempty"`
	AbusePhone      Phone  `json:"abusePhone,omitempty"`

	// Email is where notices go.
	Email Email `json:"email,omitempty"`
	// ProxyTemplate replaces its contacts' hidden addresses; %% is the handle (DP.UA §14).
	ProxyTemplate string `json:"proxyTemplate,omitempty"`

	Contract string `json:"contract,omitempty"`
	// ContractUntil is the contract's last day, or empty if it has no end.
	ContractUntil calendar.Date `json:"contractUntil,omitempty"`
	Blocked       bool          `json:"blocked,omitempty"`
	// AutoBlock is the agreement that keeps its expired domains out of the zone.
	AutoBlock bool `json:"autoBlock,omitempty"`

	Passwords []PasswordHash `json:"passwords,omitempty"`
	Mail      MailAccess     `json:"mail,omitzero"`
	EPP       EPPAccess      `json:"epp,omitzero"`

	Created time.Time `json:"created"`
	Updated time.Time `json:"updated,omitzero"`
}

// PasswordHash is a salted hash in the PHC string format.
type PasswordHash string

// MailAccess says which mail is a registrar's (DP.UA §2). Every way that is
// set must pass, passwords included.
type MailAccess struct {
	Senders  []Email        `json:"senders,omitempty"`
	Gateways []netip.Prefix `json:"gateways,omitempty"`
	// OwnDomain and OwnGateway are the operator's word that nobody else sends
	// from the senders' domains, or through the gateways.
	OwnDomain  bool `json:"ownDomain,omitempty"`
	OwnGateway bool `json:"ownGateway,omitempty"`
	// AcceptEncoded admits base64, quoted-printable and multipart/alternative.
	AcceptEncoded bool `json:"acceptEncoded,omitempty"`
}

// EPPAccess says from where, and how much, a registrar may use EPP.
type EPPAccess struct {
	Networks    []netip.Prefix `json:"networks,omitempty"`
	MaxSessions int            `json:"maxSessions"`
	RateLimit   int            `json:"rateLimit"` // commands a minute; 0 is no limit
}

// ContractEnded reports whether the contract is over at an instant.
func (r Registrar) ContractEnded(at time.Time) bool {
	return r.ContractUntil != "" && !at.Before(r.ContractUntil.End())
}

// Public returns what WHOIS may show of the registrar.
func (r Registrar) Public() Registrar {
	return Registrar{
		ID: r.ID, Organization: r.Organization, OrganizationLoc: r.OrganizationLoc, URL: r.URL,
		City: r.City, Country: r.Country, AbuseEmail: r.AbuseEmail, AbusePhone: r.AbusePhone,
	}
}
