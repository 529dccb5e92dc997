package legacy

import (
	"cmp"
	"slices"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
)

// gatherHosts makes the hosts that are only named, and gives each its glue.
func (im *Import) gatherHosts() {
	host := func(name names.Host, at Place) *entry[model.Host] {
		return cmp.Or(im.hosts.get(name), &entry[model.Host]{Value: model.Host{Name: name}, At: at})
	}
	for name, g := range im.glue.sorted() {
		h := host(name, g.At)
		h.Value.Addresses = g.Value.Addresses
		im.hosts.put(name, h)
	}
	im.glue.clear()
	for _, d := range im.domains.sorted() {
		for _, name := range d.Value.Servers {
			if h := host(name, d.At); h.Value.Sponsor == "" {
				h.Value.Sponsor, h.Implied = d.Value.Sponsor, true
				im.hosts.put(name, h)
			}
		}
	}
}

func (im *Import) isRegistrar(id names.Registrar) bool {
	return im.registrars.has(id) || slices.Contains(im.start.Registrars, id)
}

func (im *Import) needRegistrar(at Place, id names.Registrar) {
	if id != "" && !im.isRegistrar(id) {
		im.lacks(at, "the registrar %s is neither in the files nor in the registry", topic(id))
	}
}

// placeHost puts a host under its parent. Those of a deleted domain go, as they do when it is deleted here.
func (im *Import) placeHost(e *entry[model.Host]) {
	h := &e.Value
	h.Parent, h.Created = im.registry.Policy().ParentOf(h.Name), cmp.Or(h.Created, h.Updated, im.now)
	if h.Parent == "" {
		if h.Sponsor == "" {
			im.lacks(e.At, "no domain uses the host %s, and it has no mnt-by; give one, or leave it out", h.Name)
		}
		if !e.Implied {
			im.needRegistrar(e.At, h.Sponsor)
		}
		if len(h.Addresses) > 0 {
			im.warnf(e.At, "%s is outside the zones, so its addresses are kept in its history alone", h.Name)
		}
		e.Notes, h.Addresses = append(e.Notes, addressNotes(*h)...), nil
		return
	}
	if err := policy.CheckAddresses(h.Name, h.Addresses); err != nil {
		im.errorf(e.At, "host %s: %v", h.Name, err)
	}
	parent := im.domains.get(h.Parent)
	switch {
	case parent == nil:
		im.lacks(e.At, "%s is a host of %s, which is not in the files; add that domain, or take the host out", h.Name, h.Parent)
	case parent.Value.Deleted():
		if slices.Contains(parent.Value.Servers, h.Name) && len(h.Addresses) > 0 {
			parent.Value.Deletion.Parked = append(parent.Value.Deletion.Parked, model.NameServer{Name: h.Name, Addresses: h.Addresses})
		} else {
			im.warnf(e.At, "%s is a host of the deleted domain %s, so it is kept in that domain's history alone", h.Name, h.Parent)
		}
		parent.Notes = slices.Concat(parent.Notes, []string{note("host", h.Name)}, addressNotes(*h), e.Notes)
		im.domains.put(h.Parent, parent)
		im.hosts.delete(h.Name)
	default:
		if len(h.Addresses) == 0 {
			im.warnf(e.At, "%s is inside the zone but has no glue; it is kept, and will not resolve until it has an address", h.Name)
		}
		if len(parent.Value.Subordinates) > policy.MaxSubordinates {
			return // That has been reported.
		}
		if parent.Value.Subordinates = append(parent.Value.Subordinates, h.Name); len(parent.Value.Subordinates) == policy.MaxSubordinates+1 {
			im.errorf(parent.At, "%s has more than %d hosts; leave some out", h.Parent, policy.MaxSubordinates)
		}
		im.domains.put(h.Parent, parent)
	}
}

func addressNotes(h model.Host) (notes []string) {
	for _, a := range h.Addresses {
		notes = append(notes, note("ip-address", a.String()))
	}
	return notes
}

func (im *Import) linkDomain(e *entry[delegation]) {
	d := &e.Value
	im.needRegistrar(e.At, d.Sponsor)
	for _, handle := range d.Handles() {
		c := im.contacts.get(handle)
		if c == nil {
			im.lacks(e.At, "%s uses the contact %s, which is not in the files", d.Name, handle)
			continue
		}
		c.Value.Links++
		im.contacts.put(handle, c)
		if c.Value.Sponsor != d.Sponsor && c.Value.Sponsor != "" && d.Sponsor != "" {
			im.warnf(e.At, "%s of %s uses the contact %s of %s; the link is kept, and only %[4]s can change the contact", d.Name, d.Sponsor, handle, c.Value.Sponsor)
		}
	}
	for _, name := range d.Servers {
		if h := im.hosts.get(name); h != nil {
			h.Value.Links++
			im.hosts.put(name, h)
			d.NameServers = append(d.NameServers, h.Value.Ref())
		} else if im.registry.Policy().ParentOf(name) != d.Name {
			im.warnf(e.At, "%s loses the name server %s, whose domain is deleted", d.Name, name)
			e.Notes = append(e.Notes, note("nserver", name))
		}
	}
}

// startPeriods starts each period that the files give no start for at the import, so
// that nobody loses a name sooner than in the old registry.
func (im *Import) startPeriods(e *entry[delegation]) {
	d, p := &e.Value, im.registry.Policy()
	if d.Created.IsZero() {
		if d.Created = cmp.Or(d.Updated, im.now); d.Expires.Before(d.Created) {
			d.Created = calendar.AddYears(d.Expires, -1)
		}
		if im.first(e.At, "created") {
			im.warnf(e.At, "a domain without a date of creation, such as %s, gets that of its last change or of the import, or a year before its expiry if that came first", d.Name)
		}
	}
	if d.Auth != "" {
		d.AuthSet = im.now
	}
	switch {
	case d.Deleted():
		if d.Deletion.RedemptionEnds = im.now; d.Phase == model.InRedemption {
			d.Deletion.RedemptionEnds = calendar.AddDays(im.now, p.RedemptionDays)
		}
		d.Deletion.Purge = calendar.AddDays(d.Deletion.RedemptionEnds, p.PendingDeleteDays)
	case !d.Expires.IsZero():
		d.Phase = d.PhaseAt(im.now)
		if step := p.NextStep(d.Domain); step.DueBy(im.now) {
			im.warnf(e.At, "%s expires on %s, so the life cycle's next run takes this step: %s", d.Name, calendar.DateOf(d.Expires), step.Kind)
		}
	}
}

// numberObjects keeps the ROIDs that are given and gives out the rest.
func (im *Import) numberObjects() {
	each := func(do func(kind model.Kind, roid *model.ROID, at Place, notes *[]string)) {
		im.contacts.update(func(e *entry[model.Contact]) { do(model.KindContact, &e.Value.ROID, e.At, &e.Notes) })
		im.hosts.update(func(e *entry[model.Host]) { do(model.KindHost, &e.Value.ROID, e.At, &e.Notes) })
		im.domains.update(func(e *entry[delegation]) { do(model.KindDomain, &e.Value.ROID, e.At, &e.Notes) })
	}
	im.lastROID = im.start.ROIDs
	seen := newDiskMap[model.ROID, bool](im.scratch)
	each(func(kind model.Kind, roid *model.ROID, at Place, notes *[]string) {
		n := roidNumber(kind, *roid)
		if n == 0 {
			return
		}
		if other := seen.get(*roid); other != nil {
			im.errorf(at, "the object at %s has the ROID %s too", other.At, *roid)
		}
		seen.put(*roid, &entry[bool]{At: at})
		im.lastROID = max(im.lastROID, n)
		if n <= im.start.ROIDs {
			im.warnf(at, "this registry has given out the number of %s already, so the object gets a new ROID; import into a new registry to keep it", *roid)
			*notes, *roid = append(*notes, note("roid", *roid)), ""
		}
	})
	each(func(kind model.Kind, roid *model.ROID, _ Place, _ *[]string) {
		if *roid == "" {
			im.lastROID++
			*roid = model.NewROID(kind, im.lastROID, im.registry.Policy().ROIDSuffix)
		}
	})
}
