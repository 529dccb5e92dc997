// Package refusal is the one error type for "the registry says no".
//
// A refusal has a kind, which each interface maps to its wire format, and a
// detail that names the cause and the cure. Any other error is a fault of the
// system, and the same request may succeed later.
package refusal

import (
	"errors"
	"fmt"
)

// Kind classifies a refusal.
type Kind string

// The kinds of refusal.
const (
	Malformed       Kind = "malformed"        // a value has the wrong form
	Missing         Kind = "missing"          // a required value is absent
	OutOfRange      Kind = "out of range"     // a well-formed value is not acceptable
	TooMany         Kind = "too many"         // a list is longer than its limit
	Exists          Kind = "exists"           // the object to create is there already
	NotFound        Kind = "not found"        // a named object is not there
	NotPermitted    Kind = "not permitted"    // the caller has no right to do this
	WrongCode       Kind = "wrong code"       // the auth code does not match
	StatusForbids   Kind = "status forbids"   // a status of the object rules the operation out
	InUse           Kind = "in use"           // other objects depend on this one
	AgainstPolicy   Kind = "against policy"   // the profile or the stop list rules it out
	CannotPay       Kind = "cannot pay"       // no funds, or no right to buy
	WrongExpiry     Kind = "wrong expiry"     // the stated expiry date is not the domain's
	OwnDomain       Kind = "own domain"       // the sponsor asked for a transfer to itself
	TransferPending Kind = "transfer pending" // a transfer is under way already
	NoTransfer      Kind = "no transfer"      // there is no transfer to answer or show
	TooManyGuesses  Kind = "too many guesses" // too many wrong secrets, recently
)

// Error is a refusal.
type Error struct {
	Kind   Kind
	Detail string
	// Format and Args made Detail, and let an interface say it in another language.
	Format string
	Args   []any
}

func (e *Error) Error() string { return e.Detail }

// New returns a refusal whose detail is formatted as by fmt.Sprintf.
func New(kind Kind, format string, args ...any) error {
	return &Error{Kind: kind, Detail: fmt.Sprintf(format, args...), Format: format, Args: args}
}

// KindOf returns the kind of the refusal in err's chain, or "" if there is none.
func KindOf(err error) Kind {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Kind
	}
	return ""
}

// Is reports whether err is a refusal, as opposed to a fault or nil.
func Is(err error) bool { return KindOf(err) != "" }
