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
	otherMaintainer = regexp.MustCompile(`(?i)^(?:(.+)-mnt-[a-z]+|(.+)-[a-z]*nic|mnt-(.+)|ua\.(.+))$`)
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
func (o *object) parseMaintainer(s string) (names.Registrar, error) {
	written, handle := s, names.Registrar("")
	if m := handleAndID.FindStringSubmatch(s); m != nil {
		handle, _ = o.registrarID(m[1]) // The id alone will do.
		written = m[2]
	}
	id, err := o.registrarID(written)
	if err != nil {
		return "", err
	}
	if _, foreign := o.policy.ParseRegistrar(written); foreign != nil && o.first(o.at, "maintainer "+strings.ToLower(written)) {
		o.warnf(o.at, "the maintainer %s is read as the registrar %s", written, id)
	}
	switch known := o.aliases[handle]; {
	case handle == "":
	case known == nil:
		o.aliases[handle] = &entry[names.Registrar]{Value: id, at: o.at}
	case known.Value != id:
		return "", fmt.Errorf("%q has the id %q at %q; give a maintainer one id", s, known.Value, known.at)
	}
	return id, nil
}

func (o *object) registrarID(s string) (names.Registrar, error) {
	id, err := o.policy.ParseRegistrar(s)
	if m := otherMaintainer.FindStringSubmatch(s); err != nil && m != nil {
		if id, err := o.policy.ParseRegistrar(o.policy.RegistrarPrefix + cmp.Or(m[1:]...)); err == nil {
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
			itself, _ := o.registrarID(s) // A registrar's own contact has the registrar's handle.
			return itself, nil
		}
		return o.parseMaintainer(s)
	}, "mnt-by", "registrar")
	return id, unmaintained
}

// resolveAliases gives a maintainer its id where the files have only its handle.
func (im *Import) resolveAliases() {
	if len(im.aliases) == 0 {
		return
	}
	resolve := func(id *names.Registrar) {
		if alias := im.aliases[*id]; alias != nil {
			*id = alias.Value
		}
	}
	for _, e := range im.domains {
		resolve(&e.Value.Sponsor)
	}
	for _, e := range im.contacts {
		resolve(&e.Value.Sponsor)
	}
	for _, e := range im.hosts {
		resolve(&e.Value.Sponsor)
	}
	byID := map[names.Registrar]*entry[account]{}
	for e := range sorted(im.registrars) {
		resolve(&e.Value.ID)
		if other := byID[e.Value.ID]; other != nil {
			im.errorf(e.at, "%s %s is also at %s, under another name; keep one of them", model.KindRegistrar, e.Value.ID, other.at)
		}
		byID[e.Value.ID] = e
	}
	im.registrars = byID
}

// adoptContacts gives each contact without a registrar that of the first domain
// which it owns, or else of the first which uses it, or else the one whose mntner names it.
func (im *Import) adoptContacts() {
	adopt := func(id names.Registrar, handles ...names.Handle) {
		for _, handle := range handles {
			if c := im.contacts[handle]; c != nil && c.Value.Sponsor == "" && id != "" {
				c.Value.Sponsor, c.implied = id, true
				im.warnf(c.at, "the contact %s has no registrar, so it goes to %s, which uses it", handle, id)
			}
		}
	}
	for _, c := range im.contacts {
		if c.unmaintained && !im.isRegistrar(c.Value.Sponsor) {
			c.Value.Sponsor = ""
		}
	}
	for d := range sorted(im.domains) {
		adopt(d.Value.Sponsor, d.Value.Registrant)
	}
	for d := range sorted(im.domains) {
		adopt(d.Value.Sponsor, d.Value.Handles()...)
	}
	for r := range sorted(im.registrars) {
		adopt(r.Value.ID, r.Value.Staff...)
	}
	if im.report.Errors > 0 {
		return // A contact's mnt-by, or its domain's, may be among them.
	}
	for c := range sorted(im.contacts) {
		switch {
		case c.Value.Sponsor != "":
		case c.unmaintained:
			im.warnf(c.at, "the contact %s is left out, since it has no registrar and nothing uses it; to keep it, give it a mnt-by", c.Value.Handle)
			delete(im.contacts, c.Value.Handle)
		default:
			im.errorf(c.at, "no domain uses the contact %s, and it has no mnt-by; give one, or leave it out", c.Value.Handle)
		}
	}
}
