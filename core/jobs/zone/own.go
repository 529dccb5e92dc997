package zone

import (
	"slices"
	"strings"

	"github.com/miekg/dns"

	"dpnic/core/model/names"
)

// ownRecords returns, by owner, all that the configuration puts into a zone,
// except its SOA.
func (v *view) ownRecords(d *draft) map[string][]dns.RR {
	own := map[string][]dns.RR{}
	for _, rr := range d.own {
		own[rr.Header().Name] = append(own[rr.Header().Name], rr)
	}
	for _, host := range d.NameServers {
		own[d.origin()] = append(own[d.origin()], d.ns(d.origin(), host))
	}
	for _, child := range v.drafts {
		if _, above := names.Domain(child.Name).Split(); v.deepest(string(above)) == d {
			v.delegateChild(d, child, own)
		}
	}
	d.dropHidden(own)
	return own
}

// deepest returns the innermost of the registry's zones that holds a name, or nil.
func (v *view) deepest(name string) *draft {
	for ; name != ""; _, name, _ = strings.Cut(name, ".") {
		if d := v.byZone[names.Zone(name)]; d != nil {
			return d
		}
	}
	return nil
}

// delegateChild delegates a nested zone, which nobody can register as a domain.
// What the parent's own records say of the same names comes first.
func (v *view) delegateChild(d, child *draft, own map[string][]dns.RR) {
	cut := child.origin()
	if slices.ContainsFunc(own[cut], isNS) || canonical(child.Name, names.ParseZone) != nil {
		return
	}
	for _, host := range child.NameServers {
		if canonical(host, names.ParseHost) != nil {
			continue // The child's own build reports it.
		}
		own[cut] = append(own[cut], d.ns(cut, host))
		server := fqdn(host)
		if !within(server, d.origin()) || slices.ContainsFunc(own[server], isAddress) {
			continue
		}
		for _, rr := range v.deepest(string(host)).own {
			if rr.Header().Name == server && isAddress(rr) {
				own[server] = append(own[server], rr)
			}
		}
	}
}

// dropHidden removes the records that a delegation takes out of the zone's
// authority. Addresses stay, since they may be glue.
func (d *draft) dropHidden(own map[string][]dns.RR) {
	// Deleting as we go is safe: the topmost cut above a name is never dropped.
	for owner, records := range own {
		cut, registered := d.cutAbove(owner, own)
		if cut == "" {
			continue
		}
		own[owner] = slices.DeleteFunc(records, func(rr dns.RR) bool {
			rrtype := rr.Header().Rrtype
			makesCut := owner == cut && !registered && (rrtype == dns.TypeNS || rrtype == dns.TypeDS)
			if makesCut || isAddress(rr) {
				return false
			}
			d.warnings.add("the registry's %s record of %s is left out, because %s is delegated", dns.Type(rrtype), owner, cut)
			return true
		})
	}
}

// cutAbove returns the topmost delegation at or above a name, or "", and
// whether it is a registered domain's.
func (d *draft) cutAbove(name string, own map[string][]dns.RR) (cut string, registered bool) {
	for origin := d.origin(); name != origin; {
		label, rest, _ := strings.Cut(name, ".")
		if rest == origin && d.delegates(label) {
			return name, true
		}
		if slices.ContainsFunc(own[name], isNS) {
			cut = name
		}
		name = rest
	}
	return cut, false
}

func (d *draft) delegates(label string) bool {
	_, found := slices.BinarySearchFunc(d.delegations, label, func(del delegation, label string) int {
		return strings.Compare(del.label, label)
	})
	return found
}
