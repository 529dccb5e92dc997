package model

import (
	"crypto/subtle"
	"log/slog"
	"regexp"

	"dpnic/core/model/refusal"
)

// AuthCode lets another registrar read or request an object. It prints as a
// mask, so that it cannot slip into a log or an error.
type AuthCode string

const authMarks = `~!@#$%_=:;?,.-+/*(){}[]`

var authCodeForm = regexp.MustCompile(`^[A-Za-z0-9~!@#$%_=:;?,.+/*(){}\[\]-]{1,80}$`)

// ParseAuthCode checks the form of a code.
func ParseAuthCode(s string) (AuthCode, error) {
	if !authCodeForm.MatchString(s) {
		return "", refusal.New(refusal.Malformed, "auth-code-malformed", "an auth code is 1 to 80 Latin letters, digits and %s, with no spaces", authMarks)
	}
	return AuthCode(s), nil
}

// CheckNew refuses a code that must not be set. The mask has the form of a
// code, so copied back from an answer it would be one that everybody knows.
func (c AuthCode) CheckNew() error {
	if c == Mask {
		return refusal.New(refusal.OutOfRange, "auth-code-is-mask", "%s only stands in for a hidden auth code; give the code itself, or a new one", Mask)
	}
	return nil
}

// Matches reports whether guess is this code. An unset code matches nothing.
func (c AuthCode) Matches(guess AuthCode) bool {
	return c != "" && subtle.ConstantTimeCompare([]byte(c), []byte(guess)) == 1
}

// Mask stands in for a secret.
const Mask = "********"

func (AuthCode) String() string { return Mask }

// LogValue implements slog.LogValuer.
func (AuthCode) LogValue() slog.Value { return slog.StringValue(Mask) }
