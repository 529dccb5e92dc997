// Package record writes objects as "key: value" lines, in the layout of .UA's
// WHOIS. WHOIS, mail and the history all use it. No record holds an auth code.
package record

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"dpnic/core/calendar"
)

// Line is one value of an object.
type Line struct{ Key, Value string }

// Record is an object, line by line.
type Record []Line

// Add appends a line for each value that is not empty.
func Add[S ~string](r *Record, key string, values ...S) {
	for _, v := range values {
		if v != "" {
			*r = append(*r, Line{key, string(v)})
		}
	}
}

// AddTime appends a line for an instant that is set.
func AddTime(r *Record, key string, t time.Time) {
	if !t.IsZero() {
		Add(r, key, calendar.Format(t))
	}
}

// String writes the lines with their values in one column. A value stays on
// its line, whatever it holds.
func (r Record) String() string {
	var b strings.Builder
	for _, l := range r {
		fmt.Fprintf(&b, "%-17s %s\n", l.Key+":", strings.Map(visible, l.Value))
	}
	return b.String()
}

func visible(r rune) rune {
	if unicode.IsGraphic(r) {
		return r
	}
	return ' '
}

// Diff lists the lines that went, as "- key: value", then those that came, as "+ key: value".
func Diff(before, after Record) []string {
	var changes []string
	missing := func(sign string, of, from Record) {
		for _, l := range of {
			if l.Key != "modified" && !slices.Contains(from, l) {
				changes = append(changes, fmt.Sprintf("%s %s: %s", sign, l.Key, l.Value))
			}
		}
	}
	missing("-", before, after)
	missing("+", after, before)
	return changes
}
