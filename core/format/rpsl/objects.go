package rpsl

import (
	"time"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
)

// Domain writes a domain as it stands at an instant. Drop dead host references first.
func Domain(p *policy.Policy, d model.Domain, at time.Time) Record {
	r := make(Record, 0, 16)
	Add(&r, "domain", d.Name)
	Add(&r, "dom-public", "NO")
	Add(&r, "license", d.License)
	Add(&r, "registrant", d.Registrant)
	for _, role := range []model.Role{model.Admin, model.Tech, model.Billing} {
		Add(&r, string(role)+"-c", d.InRole(role)...)
	}
	Add(&r, "mnt-by", d.Sponsor)
	for _, ns := range d.NameServers {
		Add(&r, "nserver", ns.Name)
	}
	for _, ds := range d.DS {
		Add(&r, "ds-rdata", ds.String())
	}
	for _, s := range d.StatusesAt(at) {
		Add(&r, "status", p.StatusName(s))
	}
	addStamps(&r, d.Stamps)
	AddTime(&r, "expires", d.Expires)
	Add(&r, "source", p.Source)
	return r
}

// Glue writes a host's name and addresses, or nothing if it has no addresses.
func Glue(h model.Host) Record {
	var r Record
	if len(h.Addresses) > 0 {
		Add(&r, "nserver", h.Name)
		addAll(&r, "ip-address", h.Addresses...)
	}
	return r
}

// Host writes a host.
func Host(p *policy.Policy, h model.Host) Record {
	var r Record
	Add(&r, "host", h.Name)
	addAll(&r, "ip-address", h.Addresses...)
	Add(&r, "mnt-by", h.Sponsor)
	Add(&r, "status", h.AllStatuses()...)
	addStamps(&r, h.Stamps)
	Add(&r, "source", p.Source)
	return r
}

// Registrar writes what is public about a registrar.
func Registrar(p *policy.Policy, reg model.Registrar) Record {
	var r Record
	Add(&r, "registrar", reg.ID)
	texts := postal{&r, p.LocByScript}
	texts.add("organization", intForm, reg.Organization)
	texts.add("organization", locForm, reg.OrganizationLoc)
	texts.add("url", intForm, reg.URL)
	texts.add("city", intForm, reg.City)
	Add(&r, "country", reg.Country)
	Add(&r, "abuse-email", reg.AbuseEmail)
	Add(&r, "abuse-phone", reg.AbusePhone)
	Add(&r, "source", p.Source)
	return r
}

// Transfer writes a domain's pending or last transfer.
func Transfer(name names.Domain, t model.Transfer) Record {
	var r Record
	Add(&r, "domain", name)
	Add(&r, "transfer", t.State)
	Add(&r, "from", t.Losing)
	Add(&r, "to", t.Gaining)
	AddTime(&r, "requested", t.Requested)
	if t.Pending() {
		AddTime(&r, "answer-by", t.Ends)
	} else {
		AddTime(&r, "ended", t.Ends)
	}
	AddTime(&r, "expires", t.Expires)
	return r
}

func addStamps(r *Record, s model.Stamps) {
	AddTime(r, "created", s.Created)
	AddTime(r, "modified", s.Updated)
}
