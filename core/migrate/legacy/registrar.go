package legacy

import (
	"cmp"
	"slices"
	"strings"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/policy"
)

func (o *object) readRegistrar() {
	r := account{Registrar: policy.NewRegistrar(one(o, o.parseMaintainer, "registrar"))}
	text := func(keys ...key) string { return one(o, parseText, keys...) }
	r.Organization, r.OrganizationLoc, r.City = text("organization"), text("organization-loc"), text("city", "city-loc")
	r.URL, r.Country, r.Contract, r.ProxyTemplate = text("url"), strings.ToUpper(text("country")), text("contract"), text("proxy-template")
	r.Email, r.AbuseEmail = o.email("e-mail"), o.email("abuse-email")
	r.AbusePhone = o.phone("abuse-phone", r.Country)
	o.readMntner(&r)
	r.Blocked, r.AutoBlock = one(o, parseFlag, "blocked") || r.ID == o.policy.Pseudo(), one(o, parseFlag, "auto-block")
	r.Balance = one(o, parseMoney, "balance")
	stamps := o.stamps()
	r.Created, r.Updated = stamps.Created, stamps.Updated
	if until := o.date("contract-until", false); !until.IsZero() {
		r.ContractUntil = calendar.DateOf(until)
	}
	keep(o, o.registrars, model.KindRegistrar, r.ID, r)
}

// readMntner takes what a registrar lacks from the fields of RPSL's mntner
// (RFC 2622 §3.1). The history keeps them all.
func (o *object) readMntner(r *account) {
	if descr := o.peek("descr"); len(descr) > 0 && r.Organization+r.OrganizationLoc == "" && model.CheckText(descr[0].value) == nil {
		if model.IsASCII(descr[0].value) {
			r.Organization = descr[0].value
		} else {
			r.OrganizationLoc = descr[0].value
		}
	}
	for _, f := range slices.Concat(o.peek("upd-to"), o.peek("mnt-nfy"), o.peek("notify")) {
		for _, word := range items(f.value) {
			if address, err := model.ParseEmail(word); err == nil {
				r.Email = cmp.Or(r.Email, address)
			}
		}
	}
	for _, f := range slices.Concat(o.each("admin-c"), o.each("tech-c")) {
		if handle, err := o.parseHandle(f.value); err == nil {
			r.Staff = append(r.Staff, handle)
		}
		o.note(f)
	}
	for _, f := range o.all("mnt-by") {
		o.note(f)
	}
}

// completeRegistrar checks one that is new here. WHOIS shows no address for notices.
func (im *Import) completeRegistrar(e *entry[account]) {
	r := &e.Value.Registrar
	if r.Email == "" && r.AbuseEmail != "" {
		r.Email = r.AbuseEmail
		im.warnf(e.At, "%s has no e-mail, so its notices will go to its abuse-email", r.ID)
	}
	for _, handle := range e.Value.Staff {
		if c := im.contacts.get(handle); r.Email == "" && c != nil && c.Value.Email != im.registry.Policy().ProxyAddress(handle) {
			r.Email = c.Value.Email
			im.warnf(e.At, "%s has no e-mail, so its notices will go to that of its contact %s", r.ID, handle)
		}
	}
	r.Created = cmp.Or(r.Created, r.Updated, im.now)
	if err := im.registry.Policy().CheckRegistrar(*r); err != nil {
		im.errorf(e.At, "%s: %v", r.ID, err)
	}
}
