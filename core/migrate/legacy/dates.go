package legacy

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// DateOrder says how to read a date such as 01/02/2024.
type DateOrder string

// The orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

var (
	compactDate = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)(z?))?$`)
	dayCount    = regexp.MustCompile(`^\d{5}(?:[.,]\d+)?$`)
	clockForm   = regexp.MustCompile(`(?:t|,? )(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|eet|eest)? ?(?:([+-])(\d\d?):?(\d\d)?)?( \d{4})?$`)
	dateNoise   = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? | ?(?:р|г|року|года)\.?$`)
	dateParts   = regexp.MustCompile(`^(\d+|\pL+)(?:st|nd|rd|th)?([-./, ]+)(\d+|\pL+?)(?:st|nd|rd|th)?[-./, ]+(\d+)\.?$`)
	zoneHours   = map[string]int{"eet": 2, "eest": 3}
	months      = []string{
		"jan січ янв", "feb лют фев", "mar бер мар", "apr кві апр", "may тра мая май", "jun чер июн",
		"jul лип июл", "aug сер авг", "sep вер сен", "oct жов окт", "nov лис ноя", "dec гру дек",
	}
)

// number reads digits, or the name of a month. Anything else is 0.
func number(s string) int {
	if n, err := strconv.Atoi(s); err == nil || s == "" {
		return n
	}
	for i, stems := range months {
		for stem := range strings.FieldsSeq(stems) {
			if strings.HasPrefix(s, stem) {
				return i + 1
			}
		}
	}
	return 0
}

// parseTime reads an instant. A date alone is the day's first second, or its last.
func (o Options) parseTime(written string, endOfDay bool) (time.Time, error) {
	s := strings.ToLower(written)
	if m := compactDate.FindStringSubmatch(s); m != nil {
		if s = strings.Join(m[1:4], "-"); m[4] != "" {
			s += " " + strings.Join(m[4:7], ":") + m[7]
		}
	}
	if dayCount.MatchString(s) {
		return time.Time{}, fmt.Errorf("%.40q looks like a spreadsheet's count of days; format the column as dates, and save the file again", written)
	}
	var hour, minute, second int
	location, valid := o.Location, true
	if m := clockForm.FindStringSubmatch(s); m != nil {
		s = strings.TrimSuffix(s, m[0]) + m[9]
		hour, minute, second = number(m[1]), number(m[2]), number(m[3])
		valid = hour < 24 && minute < 60 && second < 60 && number(m[7]) < 15 && number(m[8]) < 60 && (m[4] == "" || hour <= 12)
		if m[4] != "" {
			if hour %= 12; m[4] == "pm" {
				hour += 12
			}
		}
		if m[6] != "" {
			location = time.FixedZone("", number(m[6]+"1")*(number(m[7])*3600+number(m[8])*60))
		} else if m[5] != "" {
			location = time.FixedZone("", zoneHours[m[5]]*3600)
		}
	} else if endOfDay {
		hour, minute, second = 23, 59, 59
	}
	year, month, day, err := o.parseDay(dateNoise.ReplaceAllString(s, ""))
	if err != nil {
		return time.Time{}, fmt.Errorf("%.40q %w", written, err)
	}
	noon := time.Date(year, time.Month(month), day, 12, 0, 0, 0, time.UTC)
	if !valid || year < 1985 || year > 2200 || noon.Day() != day || int(noon.Month()) != month {
		return time.Time{}, fmt.Errorf("%.40q is not a date from 1985 to 2200; write it like 2027-06-19 or 2027-06-19 12:24:23+03", written)
	}
	return time.Date(year, time.Month(month), day, hour, minute, second, 0, location).UTC(), nil
}

// parseDay returns zeros for what is no date, and an error for what could be two.
func (o Options) parseDay(s string) (year, month, day int, err error) {
	m := dateParts.FindStringSubmatch(s)
	if m == nil {
		return 0, 0, 0, nil
	}
	a, b, year := number(m[1]), number(m[3]), number(m[4])
	isName := func(s string) bool { return s[0] > '9' }
	if len(m[1]) == 4 && !isName(m[1]) {
		return a, b, year, nil
	}
	if len(m[4]) == 2 {
		if o.DateOrder == "" {
			return 0, 0, 0, fmt.Errorf("has a year of two digits; write all four, or give --date-order %s or %s", DayFirst, MonthFirst)
		}
		year = 1985 + (year+15)%100
	}
	switch {
	case isName(m[3]):
		return year, b, a, nil
	case isName(m[1]), o.DateOrder == MonthFirst:
		return year, a, b, nil
	case o.DateOrder == DayFirst, m[2] == ".", a > 12, a == b: // Nobody writes the month first with dots.
		return year, b, a, nil
	case b > 12:
		return year, a, b, nil
	}
	return 0, 0, 0, fmt.Errorf("can be read in two ways; give --date-order %s or %s", DayFirst, MonthFirst)
}
