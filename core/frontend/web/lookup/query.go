package lookup

import (
	"cmp"
	"context"
	"strings"

	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/registry"
)

// query is what a typed name can stand for. A bare word can be both a handle
// and, in the first zone, a domain.
type query struct {
	handle names.Handle
	domain names.Domain
}

func parse(p *policy.Policy, typed string) (query, error) {
	name, err := names.ParseTyped(typed)
	if err != nil {
		// No DNS name is all digits, but a handle can be.
		if handle, notHandle := p.ParseHandle(typed); notHandle == nil {
			return query{handle: handle}, nil
		}
		return query{}, err
	}
	if strings.Contains(name, ".") {
		// An address such as www.example.dp.ua belongs to its domain.
		return query{domain: cmp.Or(p.ParentOf(names.Host(name)), names.Domain(name))}, nil
	}
	var q query
	if !names.IsIDN(name) {
		q.handle, _ = p.ParseHandle(name) // If it is no handle, it is a label.
	}
	if q.handle == "" || string(q.handle) == name || q.handle == names.AutoHandle {
		q.domain = names.Domain(name + "." + string(p.Zones[0]))
	}
	return q, nil
}

func (q query) whois() string {
	if q.handle != "" {
		return "contact:" + string(q.handle)
	}
	return "/roat domain:" + string(q.domain)
}

// find returns the page that answers a query, and what it shows.
func (s *service) find(ctx context.Context, q query) (string, page, error) {
	found := page{Name: q.domain}
	if q.handle != "" {
		c, err := s.registry.LookUpContact(ctx, q.handle)
		if !refusal.Is(err) || q.domain == "" {
			found.Contact = c
			return "contact", found, err
		}
		found.NoContact = q.handle
	}
	d, err := s.registry.LookUpDomain(ctx, q.domain, registry.Related{Registrar: true, Registrant: true, Admin: true, Tech: true})
	if !refusal.Is(err) {
		found.Domain = d
		return "domain", found, err
	}
	free, err := s.registry.LookUpAvailability(ctx, q.domain)
	found.Unavailable = free.Why
	return "missing", found, err
}
