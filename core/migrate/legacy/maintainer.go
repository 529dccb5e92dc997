package legacy

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"dpnic/core/model"
	"dpnic/core/model/names"
)

var (
	// handleAndID is mnt-by as whois.ua wrote it: SOKIL-UANIC (ua.sokil).
	handleAndID = regexp.MustCompile(`^(\S+) ?\((\S+\.\S+)\)$`)
	// otherMaintainer is SOKIL-UANIC, SOKIL-MNT-UANIC, MNT-SOKIL or ua.sokil.
	otherMaintainer = regexp.MustCompile(`(?i)^(?:([\w-]+)-mnt-[a-z]+|([\w-]+)-[a-z]*nic|mnt-([\w-]+)|ua\.([\w-]+))$`)
	// otherSource is the suffix of a handle that another registry gave out.
	otherSource = regexp.MustCompile(`(?i)-(?:[a-z]*nic|ripe)$`)
)

// parseHandle keeps another registry's suffix, so that AB1-UANIC and AB1-DPNIC
// stay two contacts. Only a handle that is too long with it goes without.
func (o *object) parseHandle(s string) (names.Handle, error) {
	handle, err := o.policy.ParseHandle(s)
	if err == nil {
		return handle, nil
	}
	short, notShort := o.policy.ParseHandle(otherSource.ReplaceAllString(s, ""))
	if notShort != nil {
		return "", err
	}
	if o.first(o.at, "handle "+strings.ToLower(s)) {
		o.warnf(o.at, "the handle %s is too long with its suffix, so it becomes %s", s, short)
	}
	return short, nil
}

func (o *object) sponsor() names.Registrar {
	return required(o, o.parseMaintainer, "mnt-by", "registrar")
}

// parseMaintainer reads a registrar's id, or the name that it had as a maintainer.
// Any file may give that name's id, so the name stands for it until resolveMaintainers.
func (o *object) parseMaintainer(s string) (names.Registrar, error) {
	var stated names.Registrar
	if m := handleAndID.FindStringSubmatch(s); m != nil {
		id, err := o.registrarID(m[2])
		if err != nil || !otherMaintainer.MatchString(m[1]) {
			return id, err
		}
		s, stated = m[1], id
	}
	if id, err := o.policy.ParseRegistrar(s); err == nil || !otherMaintainer.MatchString(s) {
		return cmp.Or(stated, id), err
	}
	name := names.Registrar(strings.ToLower(s))
	known := o.maintainers.get(name)
	if known == nil || known.Value == "" && stated != "" {
		known = cmp.Or(known, &entry[names.Registrar]{At: o.at})
		known.Value = stated
		o.maintainers.put(name, known)
	}
	if stated != "" && stated != known.Value {
		return "", fmt.Errorf("%q has the id %q elsewhere; give a maintainer one id", s, known.Value)
	}
	return name, nil
}

// registrarID makes an id of a maintainer's name.
func (im *Import) registrarID(s string) (names.Registrar, error) {
	p := im.registry.Policy()
	id, err := p.ParseRegistrar(s)
	if m := otherMaintainer.FindStringSubmatch(s); err != nil && m != nil {
		if id, err := p.ParseRegistrar(p.RegistrarPrefix + cmp.Or(m[1:]...)); err == nil {
			return id, nil
		}
	}
	return id, err
}

// contactSponsor returns a contact's registrar, if it names one. In the classic
// form most are maintained by NONE, or by themselves.
func (o *object) contactSponsor(own names.Handle) (id names.Registrar, unmaintained bool) {
	id = one(o, func(s string) (names.Registrar, error) {
		if handle, _ := o.policy.ParseHandle(s); strings.EqualFold(s, "none") || handle == own && otherSource.MatchString(s) {
			unmaintained = true
			return names.Registrar(strings.ToLower(s)), nil // Its handle may be a maintainer's name too.
		}
		return o.parseMaintainer(s)
	}, "mnt-by", "registrar")
	return id, unmaintained
}

// resolveMaintainers puts ids in place of the maintainers' names.
func (im *Import) resolveMaintainers() {
	if im.maintainers.len == 0 {
		return
	}
	for name, m := range im.maintainers.sorted() {
		id, err := im.registrarID(string(name))
		if m.Value = cmp.Or(m.Value, id); m.Value == "" {
			im.errorf(m.At, "mnt-by: %v", err)
		} else {
			im.warnf(m.At, "the maintainer %s is read as the registrar %s", name, m.Value)
		}
		im.maintainers.put(name, m)
	}
	resolve := func(id *names.Registrar) {
		if m := im.maintainers.get(*id); m != nil {
			*id = m.Value
		}
	}
	im.domains.update(func(e *entry[delegation]) { resolve(&e.Value.Sponsor) })
	im.contacts.update(func(e *entry[model.Contact]) { resolve(&e.Value.Sponsor) })
	im.hosts.update(func(e *entry[model.Host]) { resolve(&e.Value.Sponsor) })
	byID := newDiskMap[names.Registrar, account](im.scratch)
	for _, e := range im.registrars.sorted() {
		if resolve(&e.Value.ID); e.Value.ID == "" {
			continue
		}
		if other := byID.get(e.Value.ID); other != nil {
			im.errorf(e.At, "%s %s is also at %s, under another name; keep one of them", model.KindRegistrar, e.Value.ID, other.At)
		}
		byID.put(e.Value.ID, e)
	}
	im.registrars = byID
	im.maintainers.clear()
}

// adoptContacts gives each contact without a registrar that of the first domain
// which it owns, or else of the first which uses it, or else the one whose mntner names it.
func (im *Import) adoptContacts() {
	waiting := 0 // The passes end once every contact has a registrar.
	adopt := func(id names.Registrar, handles ...names.Handle) {
		for _, handle := range handles {
			if c := im.contacts.get(handle); c != nil && c.Value.Sponsor == "" && id != "" {
				c.Value.Sponsor, c.Implied = id, true
				im.contacts.put(handle, c)
				waiting--
				im.warnf(c.At, "the contact %s has no registrar, so it goes to %s, which uses it", handle, id)
			}
		}
	}
	for handle, c := range im.contacts.sorted() {
		if c.Unmaintained && !im.isRegistrar(c.Value.Sponsor) {
			c.Value.Sponsor = ""
			im.contacts.put(handle, c)
		}
		if c.Value.Sponsor == "" {
			waiting++
		}
	}
	owner := func(d model.Domain) []names.Handle { return []names.Handle{d.Registrant} }
	for _, handles := range []func(model.Domain) []names.Handle{owner, model.Domain.Handles} {
		for _, d := range im.domains.sorted() {
			if waiting == 0 {
				return
			}
			adopt(d.Value.Sponsor, handles(d.Value.Domain)...)
		}
	}
	for _, r := range im.registrars.sorted() {
		adopt(r.Value.ID, r.Value.Staff...)
	}
	if im.report.Errors > 0 {
		return // A contact's mnt-by, or its domain's, may be among them.
	}
	for _, c := range im.contacts.sorted() {
		switch {
		case c.Value.Sponsor != "":
		case c.Unmaintained:
			im.warnf(c.At, "the contact %s is left out, since it has no registrar and nothing uses it; to keep it, give it a mnt-by", c.Value.Handle)
			im.contacts.delete(c.Value.Handle)
		default:
			im.errorf(c.At, "no domain uses the contact %s, and it has no mnt-by; give one, or leave it out", c.Value.Handle)
		}
	}
}
