package model

import (
	"net/mail"
	"strings"

	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
)

// Email is a bare mail address in ASCII, with its domain in lower case.
type Email string

const maxEmail = 254 // RFC 5321 §4.5.3.1.3

// ParseEmail reads one address, bare or in angle brackets. A domain in
// U-labels becomes A-labels.
func ParseEmail(s string) (Email, error) {
	bad := refusal.New(refusal.Malformed, "email-malformed", "%.80q is not a mail address; write one address, like name@example.com", s)
	if strings.HasPrefix(s, "<") && strings.HasSuffix(s, ">") {
		s = s[1 : len(s)-1]
	}
	local, domain, _ := strings.Cut(s, "@")
	domain, err := names.ToASCII(domain)
	if err != nil {
		return "", bad
	}
	host, err := names.ParseHost(domain)
	if err != nil {
		return "", bad
	}
	address := local + "@" + string(host)
	if parsed, err := mail.ParseAddress(address); err != nil || parsed.Address != address || !IsASCII(address) || len(address) > maxEmail {
		return "", bad
	}
	return Email(address), nil
}

// Domain returns the part after the @.
func (e Email) Domain() names.Host {
	_, domain, _ := strings.Cut(string(e), "@")
	return names.Host(domain)
}

// Same reports whether two addresses are equal but for case.
func (e Email) Same(other Email) bool { return strings.EqualFold(string(e), string(other)) }
