package legacy

import (
	"fmt"
	"math"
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

// The years that a date can have. The first domains are from 1985.
const firstYear, lastYear = 1985, 2200

var (
	compactDate = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)(z?))?$`)
	// Five digits cover 1985 to 2173. A year, 20270619 and a Unix time have fewer or more.
	dayCount  = regexp.MustCompile(`^(\d{5})(?:[.,](\d+))?$`)
	exponent  = regexp.MustCompile(`^\d[.,]?\d*e\+?\d+$`)
	clockForm = regexp.MustCompile(`(?:t|,? )(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|eet|eest)? ?(?:([+-])(\d\d?):?(\d\d)?)?( \d{4})?$`)
	dateNoise = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? | ?(?:р|г|року|года)\.?$`)
	dateParts = regexp.MustCompile(`^(\d+|\pL+)(?:st|nd|rd|th)?([-./, ]+)(\d+|\pL+?)(?:st|nd|rd|th)?[-./, ]+(\d+)\.?$`)
	zoneHours = map[string]int{"eet": 2, "eest": 3}
	months    = []string{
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
	switch {
	case dayCount.MatchString(s):
		return time.Time{}, fmt.Errorf("%.40q looks like a spreadsheet's count of days, which is read only in a CSV file; write it like 2027-06-19", written)
	case exponent.MatchString(s):
		return time.Time{}, fmt.Errorf("%.40q has an exponent, so a spreadsheet has rounded it; export the column again, as text", written)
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
	if !valid || year < firstYear || year > lastYear || noon.Day() != day || int(noon.Month()) != month {
		return time.Time{}, notADate(written)
	}
	return time.Date(year, time.Month(month), day, hour, minute, second, 0, location).UTC(), nil
}

func notADate(written string) error {
	return fmt.Errorf("%.40q is not a date from %d to %d; write it like 2027-06-19 or 2027-06-19 12:24:23+03", written, firstYear, lastYear)
}

// parseDayCount reads what dayCount matches: the days since 30 December 1899,
// with the time on the clock as their fraction.
func (o Options) parseDayCount(written string, endOfDay bool) (time.Time, error) {
	const daySeconds = 24 * 60 * 60
	m := dayCount.FindStringSubmatch(written)
	fraction, _ := strconv.ParseFloat("0."+m[2], 64) // It is all digits.
	seconds := int(math.Round(fraction * daySeconds))
	if fraction == 0 && endOfDay {
		seconds = daySeconds - 1
	}
	t := time.Date(1899, time.December, 30+number(m[1]), 0, 0, seconds, 0, o.Location)
	if t.Year() < firstYear {
		return time.Time{}, notADate(written)
	}
	return t.UTC(), nil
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
		year = firstYear + (year+15)%100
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
