package web

import (
	"time"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/policy"
)

// Stage is a stage of a domain's life, which begins at At. Done ones are over.
type Stage struct {
	Label         Text
	At            time.Time
	Done, Current bool
}

// Timeline returns a domain's life so far, and what follows if nobody acts.
func Timeline(p *policy.Policy, d model.Domain, now time.Time) []Stage {
	stages := []Stage{{Label: T("Registered", "Зареєстровано"), At: d.Created}}
	current := 0
	add := func(reached bool, at time.Time, label Text) {
		if reached {
			current = len(stages)
		}
		stages = append(stages, Stage{Label: label, At: at})
	}
	phase := d.PhaseAt(now)
	redemption := func(from, to, purge time.Time) {
		add(phase == model.InRedemption, from, T("Redemption period", "Період відновлення"))
		add(phase == model.AwaitsPurge, to, T("Pending deletion", "Очікує видалення"))
		add(false, purge, T("The name is free", "Ім’я вільне"))
	}
	if d.Deleted() {
		ends := d.Deletion.RedemptionEnds
		redemption(calendar.AddDays(ends, -p.RedemptionDays), ends, d.Deletion.Purge)
	} else {
		add(phase == model.InGrace, d.Expires, T("Expiry, grace period", "Кінець строку, пільговий період"))
		switch step := p.NextStep(unattended(d)); step.Kind {
		case policy.RenewLate:
			add(false, step.At, T("Automatic renewal", "Автоматичне продовження"))
		case policy.DeleteExpired:
			ends := calendar.AddDays(step.At, p.RedemptionDays)
			redemption(step.At, ends, calendar.AddDays(ends, p.PendingDeleteDays))
		default: // It stays in its grace period.
		}
	}
	for i := range stages {
		stages[i].Done, stages[i].Current = i < current, i == current
	}
	return stages
}

// unattended returns the domain in its grace period, neither renewed nor transferred.
func unattended(d model.Domain) model.Domain {
	if d.Transfer.Pending() {
		d.Updated = d.Transfer.Ends
	}
	d.Phase, d.Auth, d.Transfer = model.InGrace, "", model.Transfer{}
	d.Statuses = d.Statuses.Without(model.ClientAutoRenew)
	return d
}
