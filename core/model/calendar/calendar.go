// Package calendar does the registry's date arithmetic. Instants are stored in
// UTC, and counted and shown in Kyiv time.
package calendar

import (
	"time"
	_ "time/tzdata" // Lambda's runtime and small images have no zone files.
)

// Clock tells the time.
type Clock interface {
	Now() time.Time
}

// Kyiv is the registry's time zone.
var Kyiv = func() *time.Location {
	zone, err := time.LoadLocation("Europe/Kyiv")
	if err != nil {
		panic(err) // The zone is embedded in the binary.
	}
	return zone
}()

// AddDays returns the same Kyiv clock time n days later.
func AddDays(t time.Time, n int) time.Time {
	return t.In(Kyiv).AddDate(0, 0, n).UTC()
}

// AddYears returns the same Kyiv date and clock time n years later.
// 29 February lands on 28 February in a common year.
func AddYears(t time.Time, n int) time.Time {
	t = t.In(Kyiv)
	later := t.AddDate(n, 0, 0)
	if later.Month() != t.Month() {
		later = t.AddDate(n, 0, -1)
	}
	return later.UTC()
}

// Later returns the later of two instants.
func Later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// Format writes an instant as WHOIS and mail show it: 2026-06-19 12:24:23+03.
func Format(t time.Time) string {
	return t.In(Kyiv).Format("2006-01-02 15:04:05-07")
}
