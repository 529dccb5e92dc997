// Package refusal is the one error type for "the registry says no".
//
// A refusal has a kind, which each interface maps to its wire format, a
// detail that names the cause and the cure, and a code by which the detail is
// translated. Any other error is a fault of the system, and the same request
// may succeed later.
package refusal

import (
	"errors"

	"dpnic/core/model/phrase"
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
	phrase.Parts
}

func (e *Error) Error() string { return e.Detail }

// Phrase returns the detail, to be said in another language.
func (e *Error) Phrase() phrase.Phrase { return phrase.Phrase{Text: e.Detail, Parts: e.Parts} }

// New returns a refusal whose detail is formatted as by fmt.Sprintf. Its code
// needs a translation in package i18n.
func New(kind Kind, code phrase.Code, format string, args ...any) error {
	return saying(kind, phrase.New(code, format, args...))
}

// As returns a refusal of a kind, in the words of another error.
func As(kind Kind, err error) error { return saying(kind, phrase.Of(err)) }

func saying(kind Kind, p phrase.Phrase) error { return &Error{kind, p.Text, p.Parts} }

// KindOf returns the kind of the refusal in err's chain, or "" if there is none.
func KindOf(err error) Kind {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Kind
	}
	return ""
}

// Is reports whether err is a refusal, as opposed to a fault or nil.
func Is(err error) bool { return KindOf(err) != "" }
