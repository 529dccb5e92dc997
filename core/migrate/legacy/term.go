package legacy

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
)

// classicStatus is a status of the classic .UA form, whose date ends the domain's term.
var classicStatus = regexp.MustCompile(`(?i:\b(frozen[-_ ])?(ok[-_ ]until|hold[-_ ]since|blocked|cancell?ed)\b) ?(\d[-\d:./+TZ ]*)?`)

// frozen are the statuses of a domain in which the old registry allowed no change.
var frozen = model.Statuses{model.ServerDeleteProhibited, model.ServerTransferProhibited, model.ServerUpdateProhibited}

// readTerm reads the expiry, and the classic statuses, which give one too. It
// leaves the other statuses to be read.
func (o *object) readTerm(d *model.Domain) {
	given := o.has("expires")
	d.Expires = o.date("expires", true)
	var until, since time.Time
	for _, f := range o.all("status") {
		for _, m := range classicStatus.FindAllStringSubmatch(f.value, -1) {
			o.note(field{f.at, f.key, strings.TrimSpace(m[0])})
			word := normalizeName(m[2])
			o.applyClassic(d, f.at, word, m[1] != "")
			if m[3] == "" {
				continue
			}
			given = true
			t, err := o.options.parseTime(strings.TrimSpace(m[3]), true)
			switch {
			case !o.check(f, err):
			case word != "okuntil":
				since = calendar.Later(since, t)
			case !until.IsZero() && !o.sameDay(t, until), !d.Expires.IsZero() && !o.sameDay(t, d.Expires):
				o.errorf(f.at, "status: the domain has two different dates of expiry; keep one")
			default:
				until = t
			}
		}
		if f.value = strings.TrimSpace(classicStatus.ReplaceAllString(f.value, " ")); f.value != "" {
			o.fields = append(o.fields, f)
		}
	}
	if !given {
		o.errorf(o.at, "expires is missing, and no status such as OK-UNTIL gives the date")
	}
	// A hold can begin before the term ends, so its date counts last.
	d.Expires = cmp.Or(d.Expires, until, since)
}

func (o *object) sameDay(a, b time.Time) bool {
	return a.In(o.options.Location).Format(time.DateOnly) == b.In(o.options.Location).Format(time.DateOnly)
}

// applyClassic keeps out of the zone what was out of it, and locked what was locked.
func (o *object) applyClassic(d *model.Domain, at Place, word string, isFrozen bool) {
	if isFrozen {
		d.Statuses = d.Statuses.With(frozen...)
		o.warnf(at, "%s was frozen, so it cannot be changed, moved or deleted until the operator lifts its server statuses", d.Name)
	}
	switch word {
	case "holdsince":
		d.Statuses = d.Statuses.With(model.ClientHold)
		o.warnf(at, "%s was on hold, so it gets clientHold, which its registrar must lift after renewing it", d.Name)
	case "blocked":
		d.Statuses = d.Statuses.With(model.ServerHold)
		o.warnf(at, "%s was blocked, so it gets serverHold, which only the operator can lift", d.Name)
	case "cancelled", "canceled":
		d.Phase = model.InRedemption
		o.warnf(at, "%s was cancelled, so its redemption period starts at the import", d.Name)
	}
}
