package model

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"dpnic/core/model/phrase"
	"dpnic/core/model/refusal"
)

// MaxText is the limit, in characters, of one line of free text (RFC 5733 §4).
const MaxText = 255

// MaxStreetLines is how many street lines a postal form has.
const MaxStreetLines = 3

// CheckText refuses free text that is too long, or that could break a line or
// drive a terminal where it is shown.
func CheckText(s string) error {
	if n := utf8.RuneCountInString(s); n > MaxText {
		return refusal.New(refusal.Malformed, "text-too-long", "the text has %d characters; shorten it to %d", n, MaxText)
	}
	for _, r := range s {
		if !unicode.IsGraphic(r) || r == utf8.RuneError {
			return refusal.New(refusal.Malformed, "text-control-character", "the text holds the control or unreadable character %U; remove it", r)
		}
	}
	return nil
}

const (
	nameMarks         = ` .,-"“”„'‘’ʼ′´` + "`"
	organizationMarks = nameMarks + "0123456789«»№&()+/"
)

// CheckPersonName tests a person's name against the characters of DP.UA §3.2.
func CheckPersonName(s string) error {
	return checkName(s, nameMarks, phrase.New("person-characters", "Latin or Cyrillic letters, quotes, apostrophes, dots, commas, hyphens and spaces"))
}

// CheckOrganizationName tests an organization's name likewise.
func CheckOrganizationName(s string) error {
	return checkName(s, organizationMarks, phrase.New("organization-characters", "Latin or Cyrillic letters, digits, quotes, apostrophes, spaces and . , - « » № & ( ) + /"))
}

func checkName(s, marks string, allowed phrase.Phrase) error {
	if err := CheckText(s); err != nil {
		return err
	}
	for _, r := range s {
		if !unicode.In(r, unicode.Latin, unicode.Cyrillic) && !strings.ContainsRune(marks, r) {
			return refusal.New(refusal.Malformed, "party-name-character", "the name cannot hold %q; use %s", r, allowed)
		}
	}
	if !strings.ContainsFunc(s, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) {
		return refusal.New(refusal.Malformed, "party-name-no-letters", "the name has no letters; write it out")
	}
	return nil
}

// IsASCII reports whether text fits the "int" postal form.
func IsASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
}

// License is the number of the trademark certificate behind a domain.
type License string

// maxLicense is the limit of Hostmaster's EPP schemas.
const maxLicense = 50

// ParseLicense reads a certificate's number.
func ParseLicense(s string) (License, error) {
	if utf8.RuneCountInString(s) > maxLicense {
		return "", refusal.New(refusal.Malformed, "license-too-long", "a license is a trademark certificate's number, of at most %d characters", maxLicense)
	}
	return License(s), CheckText(s)
}
