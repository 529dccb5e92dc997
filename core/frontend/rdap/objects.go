package rdap

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/registry"
)

func (a *answer) domain(d registry.PublicDomain) object {
	o := a.named("domain", string(d.Name), d.ROID, d.Stamps)
	o.Status = statuses(d.StatusesAt(d.At))
	o.addEvent("expiration", d.Expires)
	o.addEvent("last update of RDAP database", d.At)
	if d.License != "" {
		o.PublicIDs = []publicID{{"license", string(d.License)}}
	}
	for _, h := range d.Hosts {
		o.NameServers = append(o.NameServers, a.nameServer(h))
	}
	o.SecureDNS = &secureDNS{DelegationSigned: len(d.DS) > 0}
	for _, ds := range d.DS {
		o.SecureDNS.DS = append(o.SecureDNS.DS, dsData(ds))
	}
	shown := slices.Concat(d.Registrants, d.Admins, d.Techs)
	for _, handle := range d.Handles() {
		// As in WHOIS, one that is only a billing contact is only named.
		entity := a.reference(string(handle), rolesOf(d.Domain, handle)...)
		for _, c := range shown {
			if c.Handle == handle {
				entity = a.contact(c, fmt.Sprintf("$.entities[%d]", len(o.Entities)), entity.Roles...)
				break
			}
		}
		o.Entities = append(o.Entities, entity)
	}
	o.Entities = append(o.Entities, a.registrar(*d.Registrar))
	return o
}

func rolesOf(d model.Domain, handle names.Handle) []role {
	has := registry.ContactRoles{Registrant: d.Registrant == handle}
	for _, ref := range d.Contacts {
		if ref.Handle == handle {
			has.Others = append(has.Others, ref.Role)
		}
	}
	return roleNames(has)
}

func roleNames(has registry.ContactRoles) (all []role) {
	add := func(r role, held bool) {
		if held {
			all = append(all, r)
		}
	}
	add(roleRegistrant, has.Registrant)
	add(roleTech, slices.Contains(has.Others, model.Tech))
	add(roleAdmin, slices.Contains(has.Others, model.Admin))
	add(roleBilling, slices.Contains(has.Others, model.Billing))
	return all
}

func (a *answer) nameServer(h model.Host) object {
	o := a.named("nameserver", string(h.Name), h.ROID, h.Stamps)
	o.Status = statuses(h.AllStatuses())
	for _, address := range h.Addresses {
		if address.Is4() {
			o.Addresses.V4 = append(o.Addresses.V4, address)
		} else {
			o.Addresses.V6 = append(o.Addresses.V6, address)
		}
	}
	return o
}

func (a *answer) named(class, name string, roid model.ROID, stamps model.Stamps) object {
	o := object{Class: class, Handle: string(roid), LDHName: name, Links: a.self(class, name)}
	if u := names.Unicode(name); u != name {
		o.UnicodeName = u
	}
	o.addStamps(stamps)
	return o
}

// reference is an entity that says only where to find it.
func (a *answer) reference(handle string, roles ...role) object {
	return object{Class: "entity", Handle: handle, Roles: roles, Links: a.self("entity", handle)}
}

func (a *answer) self(class, name string) []link {
	url := a.base + class + "/" + name
	return []link{{Value: url, Rel: "self", Href: url, Type: mediaType}}
}

func (o *object) addStamps(s model.Stamps) {
	o.addEvent("registration", s.Created)
	o.addEvent("last changed", s.Updated)
}

func (o *object) addEvent(action string, at time.Time) {
	if !at.IsZero() {
		o.Events = append(o.Events, event{action, at.UTC().Truncate(time.Second)})
	}
}

// irregular are the statuses that RFC 8056 §2 does not just split into words.
var irregular = map[model.Status][]string{
	model.OK:          {"active"},
	model.Linked:      {"associated"},
	model.GracePeriod: {"auto renew period"},
	// RFC 3915 §2: a domain in redemption is also pendingDelete.
	model.RedemptionPeriod: {"redemption period", "pending delete"},
	// It is DP.UA's own, and RDAP has no value for it.
	model.ClientAutoRenew: {},
}

func statuses(set model.Statuses) []string {
	var all []string
	for _, s := range set {
		values, known := irregular[s]
		if !known {
			values = []string{words(s)}
		}
		all = append(all, values...)
	}
	if len(all) == 0 {
		return irregular[model.OK]
	}
	return all
}

func words(s model.Status) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsUpper(r) {
			b.WriteByte(' ')
		}
		b.WriteRune(unicode.ToLower(r))
	}
	return b.String()
}
