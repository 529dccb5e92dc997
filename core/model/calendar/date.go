package calendar

import (
	"time"

	"dpnic/core/model/refusal"
)

// Date is a day of the calendar, written YYYY-MM-DD. The empty Date is "not given".
type Date string

// ParseDate reads YYYY-MM-DD.
func ParseDate(s string) (Date, error) {
	if _, err := time.Parse(time.DateOnly, s); err != nil {
		return "", refusal.New(refusal.Malformed, "date-malformed", "%.40q is not a date; write YYYY-MM-DD", s)
	}
	return Date(s), nil
}

// DateOf returns the date in Kyiv at an instant.
func DateOf(t time.Time) Date {
	return Date(t.In(Kyiv).Format(time.DateOnly))
}

// Start returns the first instant of the day in Kyiv.
func (d Date) Start() time.Time {
	t, _ := time.ParseInLocation(time.DateOnly, string(d), Kyiv) // Checked by ParseDate.
	return t.UTC()
}

// End returns the first instant after the day in Kyiv.
func (d Date) End() time.Time { return AddDays(d.Start(), 1) }

// Matches reports whether d is the date of t in Kyiv or in UTC. Registrars
// keep either.
func (d Date) Matches(t time.Time) bool {
	return d == DateOf(t) || string(d) == t.UTC().Format(time.DateOnly)
}
