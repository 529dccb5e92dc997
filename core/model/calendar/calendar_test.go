package calendar

import (
	"testing"
	"time"
)

func TestDeadlinesKeepTheKyivClockTime(t *testing.T) {
	at := func(text string) time.Time {
		instant, err := time.ParseInLocation(time.DateTime, text, Kyiv)
		if err != nil {
			t.Fatal(err)
		}
		return instant
	}
	for want, got := range map[string]time.Time{
		"2027-03-30 12:00:00+03": AddDays(at("2027-03-25 12:00:00"), 5),
		"2027-11-02 12:00:00+02": AddDays(at("2027-10-28 12:00:00"), 5),
		"2027-03-28 04:30:00+03": AddDays(at("2027-03-23 03:30:00"), 5), // 03:30 is skipped
		"2029-02-28 00:30:00+02": AddYears(at("2028-02-29 00:30:00"), 1),
		"2032-02-29 00:30:00+02": AddYears(at("2028-02-29 00:30:00"), 4),
		"2027-03-29 00:00:00+03": Date("2027-03-28").End(),
	} {
		if Format(got) != want {
			t.Errorf("got %s, want %s", Format(got), want)
		}
	}
}
