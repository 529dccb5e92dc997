package rdap

import (
	"net/netip"
	"time"
)

// object is any of RFC 9083's objects and responses, which share most members.
type object struct {
	Conformance []string `json:"rdapConformance,omitempty"`
	Notices     []notice `json:"notices,omitempty"`

	ErrorCode   int      `json:"errorCode,omitempty"`
	Title       string   `json:"title,omitempty"`
	Description []string `json:"description,omitempty"`

	Class       string      `json:"objectClassName,omitempty"`
	Handle      string      `json:"handle,omitempty"`
	LDHName     string      `json:"ldhName,omitempty"`
	UnicodeName string      `json:"unicodeName,omitempty"`
	Roles       []role      `json:"roles,omitempty"`
	Card        card        `json:"vcardArray,omitempty"`
	Status      []string    `json:"status,omitempty"`
	Events      []event     `json:"events,omitempty"`
	Addresses   addresses   `json:"ipAddresses,omitzero"`
	NameServers []object    `json:"nameservers,omitempty"`
	SecureDNS   *secureDNS  `json:"secureDNS,omitempty"`
	Entities    []object    `json:"entities,omitempty"`
	PublicIDs   []publicID  `json:"publicIds,omitempty"`
	Links       []link      `json:"links,omitempty"`
	Redacted    []redaction `json:"redacted,omitempty"`
}

type notice struct {
	Title       string   `json:"title"`
	Description []string `json:"description"`
}

// publicID is an identifier that another authority gave (RFC 9083 §4.8).
type publicID struct {
	Type       string `json:"type"`
	Identifier string `json:"identifier"`
}

type event struct {
	Action string    `json:"eventAction"`
	Date   time.Time `json:"eventDate"`
}

type link struct {
	Value string `json:"value"`
	Rel   string `json:"rel"`
	Href  string `json:"href"`
	Type  string `json:"type"`
}

type addresses struct {
	V4 []netip.Addr `json:"v4,omitempty"`
	V6 []netip.Addr `json:"v6,omitempty"`
}

type secureDNS struct {
	DelegationSigned bool     `json:"delegationSigned"`
	DS               []dsData `json:"dsData,omitempty"`
}

type dsData struct {
	KeyTag     uint16 `json:"keyTag"`
	Algorithm  uint8  `json:"algorithm"`
	DigestType uint8  `json:"digestType"`
	Digest     string `json:"digest"`
}

// role is one of RFC 9083 §10.2.4.
type role string

const (
	roleRegistrant role = "registrant"
	roleAdmin      role = "administrative"
	roleTech       role = "technical"
	roleBilling    role = "billing"
	roleRegistrar  role = "registrar"
	roleAbuse      role = "abuse"
)

// redaction is an entry of RFC 9537 §4.2.
type redaction struct {
	Name            label  `json:"name"`
	PrePath         string `json:"prePath,omitempty"`
	PostPath        string `json:"postPath,omitempty"`
	ReplacementPath string `json:"replacementPath,omitempty"`
	Method          string `json:"method"`
	Reason          label  `json:"reason"`
}

// label has a Type if IANA has registered it, and otherwise a Description.
type label struct {
	Type        string `json:"type,omitempty"`
	Description string `json:"description,omitempty"`
}
