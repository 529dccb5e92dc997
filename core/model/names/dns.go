// Package names holds the names of the registry's objects. A value of one of
// its types is in canonical form: lower case, A-labels, no final dot.
package names

import (
	"strings"
	"unicode/utf8"

	"dpnic/core/model/phrase"
	"dpnic/core/model/refusal"
)

// Domain is the name of a domain.
type Domain string

// Host is the name of a name server.
type Host string

// Zone is the name of a zone in which the registry registers domains.
type Zone string

// RFC 1035 §2.3.4.
const (
	maxLabel = 63
	maxName  = 253
)

// ParseDomain reads a domain name written in A-labels. Its own label may have
// underscores, and hyphens at its ends, since older registries gave out such
// names. CheckLDH refuses them.
func ParseDomain(s string) (Domain, error) { return parseDNS[Domain](s, 2, 1) }

// CheckLDH refuses a name that is not in the syntax of RFC 1123 §2.1: letters,
// digits and inner hyphens. Only an import can bring such a domain in.
func (d Domain) CheckLDH() error {
	_, err := ParseHost(string(d))
	return err
}

// ParseHost reads a host name written in A-labels. It makes no exception for
// older names, because BIND refuses a whole zone for one such name server.
func ParseHost(s string) (Host, error) { return parseDNS[Host](s, 2, 0) }

// ParseZone reads a zone name written in A-labels.
func ParseZone(s string) (Zone, error) { return parseDNS[Zone](s, 1, 0) }

// Split returns the domain's own label and the zone directly above it.
func (d Domain) Split() (label string, zone Zone) {
	label, rest, _ := strings.Cut(string(d), ".")
	return label, Zone(rest)
}

// Zone returns the zone directly above the domain.
func (d Domain) Zone() Zone {
	_, zone := d.Split()
	return zone
}

// DomainOf returns the domain directly under z that is the host or holds it.
// It compares whole labels: ns.bone.example is not under one.example.
func (z Zone) DomainOf(h Host) (Domain, bool) {
	below, ok := strings.CutSuffix(string(h), "."+string(z))
	if !ok {
		return "", false
	}
	return Domain(h[strings.LastIndexByte(below, '.')+1:]), true
}

// parseDNS lets the first oldLabels labels be of the older form.
func parseDNS[N ~string](s string, minLabels, oldLabels int) (N, error) {
	if len(s) > 4*maxName {
		return "", malformed("name-too-long", "the name is longer than %d characters", maxName)
	}
	if !isASCII(s) {
		return "", notALabels(s)
	}
	name := strings.ToLower(strings.TrimSuffix(s, "."))
	if len(name) > maxName {
		return "", malformed("name-too-long", "the name is longer than %d characters", maxName)
	}
	labels := strings.Split(name, ".")
	for i, label := range labels {
		if i < oldLabels && isOldLabel(label) {
			continue
		}
		if why := labelFault(label); why.Text != "" {
			return "", malformed("name-bad-label", "%q is not a valid name: %s", s, why)
		}
	}
	if strings.Trim(labels[len(labels)-1], "0123456789") == "" {
		return "", malformed("name-ends-in-number", "%q is not a valid name: it ends in a number, like an IP address", s)
	}
	if len(labels) < minLabels {
		return "", malformed("name-without-zone", "%q is not a full name; write it with its zone", s)
	}
	return N(name), nil
}

func labelFault(label string) phrase.Phrase {
	switch {
	case label == "":
		return phrase.New("label-empty", "it has an empty label")
	case len(label) > maxLabel:
		return phrase.New("label-too-long", "a label is longer than 63 characters")
	case strings.ContainsFunc(label, func(r rune) bool { return !isLDH(r) }):
		return phrase.New("label-characters", "use only a-z, 0-9 and hyphens between the dots")
	case label[0] == '-' || label[len(label)-1] == '-':
		return phrase.New("label-hyphen", "a label cannot begin or end with a hyphen")
	}
	return phrase.Phrase{}
}

// isOldLabel admits only characters that need no escape in a zone file, a URL or a store's key.
func isOldLabel(label string) bool {
	return len(label) <= maxLabel && strings.Trim(label, "-_") != "" &&
		!strings.ContainsFunc(label, func(r rune) bool { return !isLDH(r) && r != '_' })
}

func isLetter(r rune) bool { return 'a' <= r && r <= 'z' }
func isDigit(r rune) bool  { return '0' <= r && r <= '9' }
func isLDH(r rune) bool    { return isLetter(r) || isDigit(r) || r == '-' }

func isASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
}

func malformed(code phrase.Code, format string, args ...any) error {
	return refusal.New(refusal.Malformed, code, format, args...)
}
