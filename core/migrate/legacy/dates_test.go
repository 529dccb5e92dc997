package legacy

import (
	"testing"

	"dpnic/core/model/calendar"
)

func TestDatesAreReadAsPeopleWriteThem(t *testing.T) {
	for _, c := range []struct {
		order    DateOrder
		in, want string
	}{
		{"", "2027-06-19T09:24:23.5Z", "2027-06-19 12:24:23+03"},
		{"", "2027-06-19 04:24:23 -05:00", "2027-06-19 12:24:23+03"},
		{"", "20270619122423", "2027-06-19 12:24:23+03"},
		{"", "Sat Jun 19 12:24:23 EEST 2027", "2027-06-19 12:24:23+03"},
		{"", "6/19/2027 12:24 AM", "2027-06-19 00:24:00+03"},
		{"", "01.02.2027", "2027-02-01 23:59:59+02"},
		{"", "1 лютого 2027 р.", "2027-02-01 23:59:59+02"},
		{"", "February 1st, 2027", "2027-02-01 23:59:59+02"},
		{"", "01-Feb-2027", "2027-02-01 23:59:59+02"},
		{DayFirst, "01/02/27", "2027-02-01 23:59:59+02"},
		{MonthFirst, "01/02/99", "1999-01-02 23:59:59+02"},
		{"", "01/02/2027", ""}, {"", "01.02.27", ""}, {"", "2027-02-30", ""}, {"", "46000", ""}, {DayFirst, "6/19/2027", ""},
	} {
		at, err := Options{DateOrder: c.order, Location: calendar.Kyiv}.parseTime(c.in, true)
		if (err != nil) != (c.want == "") || err == nil && calendar.Format(at) != c.want {
			t.Errorf("%q: %s, %v; want %q", c.in, calendar.Format(at), err, c.want)
		}
	}
}
