package zone

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"dpnic/core/model"

	"github.com/miekg/dns"
)

// ownTypes are the types that the registry's own records may have. The
// signer's types are not among them, nor DNAME, which would hide whole subtrees.
var ownTypes = []string{
	"A", "AAAA", "CAA", "CNAME", "DS", "HINFO", "HTTPS", "LOC", "MX", "NAPTR",
	"NS", "PTR", "SPF", "SRV", "SSHFP", "SVCB", "TLSA", "TXT", "URI",
}

// plainOwner admits no escapes, so that sortKey can work on a name's text.
var plainOwner = regexp.MustCompile(`^(\*\.)?([a-z0-9_-]+\.)+$`)

// ownRecord is a line of Config.Records in canonical form.
type ownRecord struct {
	dns.RR
	line int // from 0
}

// ownRecords returns the records of all the good lines, and the fault of the
// first bad one.
func (c Config) ownRecords() ([]ownRecord, error) {
	var records []ownRecord
	var first error
	for i, line := range c.Records {
		if text := strings.TrimSpace(line); text == "" || text[0] == ';' {
			continue
		}
		rr, err := c.parseLine(line)
		if err != nil {
			first = cmp.Or(first, c.lineError(i, err))
			continue
		}
		records = append(records, ownRecord{rr, i})
	}
	return records, first
}

func (c Config) lineError(line int, cause error) error {
	return fmt.Errorf("record %d, %.120q: %w", line+1, c.Records[line], cause)
}

func (c Config) parseLine(line string) (dns.RR, error) {
	switch {
	case strings.ContainsAny(line, "\r\n"):
		return nil, errors.New("it has a line break; write each record on one line of its own")
	case line[0] == ' ' || line[0] == '\t':
		return nil, errors.New("it must begin with a name, or with @ for the zone itself")
	case strings.HasPrefix(strings.TrimLeft(line, "() \t"), "$"):
		return nil, errors.New("directives such as $INCLUDE and $GENERATE are not allowed")
	}
	// Without a second line the parser takes a record with no data for a dynamic update.
	parser := dns.NewZoneParser(strings.NewReader(line+"\n\n"), c.origin(), "")
	parser.SetDefaultTTL(c.ttl())
	rr, ok := parser.Next()
	if !ok {
		return nil, cmp.Or(parser.Err(), errors.New("it holds no record"))
	}
	rr, err := canonicalForm(rr)
	if err != nil {
		return nil, err
	}
	if err := c.checkAlone(rr); err != nil {
		return nil, err
	}
	// Data in the generic form of RFC 3597 can be such that its type has no text for it.
	if !survivesPrinting(rr) {
		return nil, errors.New("its data is not valid for its type")
	}
	return rr, nil
}

// checkAlone applies the rules that need no other record.
func (c Config) checkAlone(rr dns.RR) error {
	h := rr.Header()
	kind := dns.Type(h.Rrtype).String()
	apex := h.Name == c.origin()
	switch {
	case !within(h.Name, c.origin()):
		return fmt.Errorf("%s is outside the zone", h.Name)
	case !plainOwner.MatchString(h.Name):
		return errors.New("a name takes only a-z, 0-9, hyphens, underscores and a leading *; write an IDN in Punycode")
	case h.Class != dns.ClassINET:
		return errors.New("the class must be IN")
	case h.Ttl > maxSeconds:
		return fmt.Errorf("the TTL must be at most %d seconds", maxSeconds)
	case kind == "SOA" || kind == "ZONEMD":
		return fmt.Errorf("the builder writes the %s record itself", kind)
	case !slices.Contains(ownTypes, kind):
		return fmt.Errorf("the type %s is not allowed; use %s", kind, strings.Join(ownTypes, ", "))
	case h.Rdlength == 0:
		return errors.New("it has no data")
	case apex && kind == "NS":
		return errors.New("list the zone's own name servers in its settings, not among its records")
	case apex && (kind == "CNAME" || kind == "DS"):
		return fmt.Errorf("the zone's own name cannot have a %s record", kind)
	case h.Name[0] == '*' && kind == "NS":
		return errors.New("a wildcard cannot be delegated") // RFC 4592 §4.2
	}
	if ds, ok := rr.(*dns.DS); ok {
		return model.CheckDigest(ds.DigestType, ds.Digest)
	}
	return nil
}

// checkTogether applies the rules between records, and between them and the apex.
func (c Config) checkTogether(records []ownRecord) error {
	at := map[string][]dns.RR{}
	for _, r := range records {
		at[r.Header().Name] = append(at[r.Header().Name], r.RR)
	}
	reachable := func(server string) error {
		if within(server, c.origin()) && !slices.ContainsFunc(at[server], isAddress) {
			return fmt.Errorf("the name server %s is inside the zone, so it needs an A or AAAA record among the zone's records", strings.TrimSuffix(server, "."))
		}
		return nil
	}
	for _, r := range records {
		err := checkBeside(r.RR, at[r.Header().Name])
		if ns, ok := r.RR.(*dns.NS); ok && err == nil {
			err = reachable(ns.Ns)
		}
		if err != nil {
			return c.lineError(r.line, err)
		}
	}
	for _, host := range c.NameServers {
		if err := reachable(fqdn(host)); err != nil {
			return err
		}
	}
	return nil
}

// checkBeside tests a record against all those of its name, itself included.
func checkBeside(rr dns.RR, all []dns.RR) error {
	h := rr.Header()
	for _, other := range all {
		switch o := other.Header(); {
		case h.Rrtype == dns.TypeCNAME && !dns.IsDuplicate(rr, other): // RFC 2181 §10.1
			return errors.New("a name with a CNAME can have no other record")
		case h.Rrtype == o.Rrtype && h.Ttl != o.Ttl: // RFC 2181 §5.2
			return fmt.Errorf("records of one name and type need one TTL, but another has %d", o.Ttl)
		}
	}
	if h.Rrtype == dns.TypeDS && !slices.ContainsFunc(all, isNS) {
		return errors.New("a DS record needs NS records of the same name")
	}
	return nil
}
