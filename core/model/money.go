package model

import (
	"fmt"
	"regexp"
	"strconv"
	"time"

	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
)

// Money is an amount in kopiykas. In text and in JSON it is written 9900.00.
type Money int64

// Twelve digits keep any sum of amounts far from overflow.
var moneyForm = regexp.MustCompile(`^(-?[0-9]{1,12})(?:\.([0-9]{1,2}))?$`)

// ParseMoney reads an amount such as 500, 500.5 or -500.00.
func ParseMoney(s string) (Money, error) {
	m := moneyForm.FindStringSubmatch(s)
	if m == nil {
		return 0, refusal.New(refusal.Malformed, "%.40q is not an amount; write it like 500.00, with a dot and at most 12 digits before it", s)
	}
	n, err := strconv.ParseInt(m[1]+(m[2] + "00")[:2], 10, 64)
	return Money(n), err
}

func (m Money) String() string {
	if m < 0 {
		return "-" + (-m).String()
	}
	return fmt.Sprintf("%d.%02d", m/100, m%100)
}

// MarshalText implements encoding.TextMarshaler.
func (m Money) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *Money) UnmarshalText(text []byte) (err error) {
	*m, err = ParseMoney(string(text))
	return err
}

// Prices are a zone's prices. Create and Renew are for a year; Restore
// includes its year.
type Prices struct {
	Create  Money `json:"create"`
	Renew   Money `json:"renew"`
	Restore Money `json:"restore"`
}

// EntryKind says what a ledger entry is for.
type EntryKind string

// The kinds of ledger entry.
const (
	EntryDeposit    EntryKind = "deposit"
	EntryCorrection EntryKind = "correction"
	EntryCreate     EntryKind = "create"
	EntryRenew      EntryKind = "renew"
	EntryAutoRenew  EntryKind = "auto-renew"
	EntryTransfer   EntryKind = "transfer"
	EntryRestore    EntryKind = "restore"
)

// LedgerEntry is one movement of a registrar's money. It is never changed.
type LedgerEntry struct {
	At        time.Time       `json:"at"`
	Registrar names.Registrar `json:"registrar"`
	Kind      EntryKind       `json:"kind"`
	Amount    Money           `json:"amount"` // negative for a debit
	Domain    names.Domain    `json:"domain,omitempty"`
	Years     int             `json:"years,omitempty"`
	Ref       string          `json:"ref,omitempty"`
	Why       string          `json:"why,omitempty"`
}
