package whois

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"dpnic/core/format/rpsl"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/registry"
)

// reply is a series of blocks, each ended by a blank line.
type reply []byte

// lookUp returns the object that a query names. The reply is void if there is an error.
func (s *Service) lookUp(ctx context.Context, q query) (reply, error) {
	p := s.registry.Policy()
	switch q.kind {
	case model.KindContact:
		c, err := s.registry.LookUpContact(ctx, names.Handle(q.name))
		return block(rpsl.Contact(p, c)), err
	case model.KindHost:
		h, err := s.registry.LookUpHost(ctx, names.Host(q.name))
		return block(rpsl.Host(p, h)), err
	case model.KindRegistrar:
		reg, err := s.registry.LookUpRegistrar(ctx, names.Registrar(q.name))
		return block(rpsl.Registrar(p, reg)), err
	}
	d, err := s.registry.LookUpDomain(ctx, names.Domain(q.name), q.with)
	switch {
	case err != nil:
		return nil, err
	case q.short:
		return block(rpsl.Record{{Key: "domain", Value: string(d.Name)}}), nil
	}
	return domainReply(p, d), nil
}

func domainReply(p *policy.Policy, d registry.PublicDomain) reply {
	var registrar reply
	if d.Registrar != nil {
		registrar = block(rpsl.Registrar(p, *d.Registrar))
	}
	contact := func(c policy.ContactView) rpsl.Record { return rpsl.Contact(p, c) }
	return slices.Concat(
		block(rpsl.Domain(p, d.Domain, d.At)),
		section("Glue Records:", blocks(d.Hosts, rpsl.Glue)),
		section("Registrar:", registrar),
		section("Registrant:", blocks(d.Registrants, contact)),
		section("Administrative Contacts:", blocks(d.Admins, contact)),
		section("Technical Contacts:", blocks(d.Techs, contact)),
	)
}

// section puts a heading over a body, unless that is empty.
func section(heading string, body reply) reply {
	if len(body) == 0 {
		return nil
	}
	return fmt.Appendf(nil, "%% %s\n%% %s\n%s", heading, strings.Repeat("=", len(heading)), body)
}

func blocks[T any](objects []T, write func(T) rpsl.Record) reply {
	var all reply
	for _, object := range objects {
		all = append(all, block(write(object))...)
	}
	return all
}

func block(r rpsl.Record) reply {
	if len(r) == 0 {
		return nil
	}
	return append(r.AppendTo(nil), '\n')
}

// DomainText returns the reply about a domain that has been looked up.
func DomainText(p *policy.Policy, d registry.PublicDomain) string { return string(domainReply(p, d)) }
