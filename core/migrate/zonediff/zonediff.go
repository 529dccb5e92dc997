// Package zonediff compares the zone that the registry would publish now with
// another registry's file for it.
package zonediff

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/miekg/dns"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"dpnic/core/model/names"
)

// Limits of a zone file. $GENERATE makes many records of few bytes.
const (
	MaxBytes   = 2 << 30
	MaxRecords = 10_000_000
)

// bindSigningState is the private type in which BIND notes how far it has signed.
const bindSigningState = 65534

// ignored are the types that differ between any two builds or signers.
var ignored = []uint16{
	dns.TypeSOA, dns.TypeZONEMD, dns.TypeRRSIG, dns.TypeNSEC, dns.TypeNSEC3, dns.TypeNSEC3PARAM,
	dns.TypeDNSKEY, dns.TypeCDS, dns.TypeCDNSKEY, bindSigningState,
}

type setKey struct {
	name   string
	rrtype uint16
}

// Zone is a zone file's records, without their TTLs.
type Zone struct {
	Name   names.Zone
	Serial uint32
	sets   map[setKey][]string
}

// Read parses a zone file. Relative names start from origin, and the SOA, if
// there is one, names the zone.
func Read(r io.Reader, origin names.Zone) (Zone, error) {
	z := Zone{Name: origin, sets: map[setKey][]string{}}
	limited := &io.LimitedReader{R: r, N: MaxBytes + 1}
	// Without a line after it, the parser takes a last record that was cut short for a dynamic update.
	text := io.MultiReader(transform.NewReader(limited, unicode.BOMOverride(transform.Nop)), strings.NewReader("\n\n"))
	parser := dns.NewZoneParser(bufio.NewReader(text), string(origin)+".", "")
	parser.SetDefaultTTL(0)
	n := 0
	for rr, ok := parser.Next(); ok; rr, ok = parser.Next() {
		if n++; n > MaxRecords {
			return z, fmt.Errorf("the zone has more than %d records", MaxRecords)
		}
		h := rr.Header()
		key := setKey{strings.TrimSuffix(dns.CanonicalName(h.Name), "."), h.Rrtype}
		if soa, ok := rr.(*dns.SOA); ok {
			z.Name, z.Serial = names.Zone(key.name), soa.Serial
		}
		if !slices.Contains(ignored, h.Rrtype) {
			z.sets[key] = append(z.sets[key], data(rr))
		}
	}
	switch {
	case limited.N == 0:
		return z, fmt.Errorf("the file is larger than %d GB", MaxBytes>>30)
	case parser.Err() != nil:
		return z, parser.Err()
	case n == 0:
		return z, errors.New("the file holds no record")
	}
	for key, set := range z.sets {
		slices.Sort(set)
		z.sets[key] = slices.Compact(set)
	}
	return z, nil
}

// data returns a record's data, in lower case where case means nothing.
func data(rr dns.RR) string {
	const headerFields = 4
	parts := strings.SplitN(rr.String(), "\t", headerFields+1)
	text := parts[len(parts)-1]
	switch rr.Header().Rrtype {
	case dns.TypeNS, dns.TypeCNAME, dns.TypeDNAME, dns.TypeMX, dns.TypePTR, dns.TypeSRV, dns.TypeTLSA, dns.TypeSSHFP:
		return strings.ToLower(text)
	}
	return strings.Clone(text)
}

// Kind says how our zone departs from the old one.
type Kind string

// The kinds of difference.
const (
	Missing   Kind = "missing" // in the old zone alone
	Extra     Kind = "extra"   // in ours alone
	Different Kind = "different"
)

// Difference is about the records of one name and type.
type Difference struct {
	Kind Kind     `json:"kind"`
	Name string   `json:"name"`
	Type string   `json:"type"`
	Old  []string `json:"old,omitempty"`
	Ours []string `json:"ours,omitempty"`
}

// Compare returns the differences, by name and type.
func Compare(old, ours Zone) []Difference {
	all := []Difference{}
	add := func(kind Kind, key setKey) {
		all = append(all, Difference{kind, key.name, dns.Type(key.rrtype).String(), old.sets[key], ours.sets[key]})
	}
	for key, set := range old.sets {
		if ours.sets[key] == nil {
			add(Missing, key)
		} else if !slices.Equal(set, ours.sets[key]) {
			add(Different, key)
		}
	}
	for key := range ours.sets {
		if old.sets[key] == nil {
			add(Extra, key)
		}
	}
	slices.SortFunc(all, func(a, b Difference) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Type, b.Type)) })
	return all
}
