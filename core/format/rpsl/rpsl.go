// Package rpsl writes objects as "key: value" lines, in the layout of .UA's
// WHOIS. WHOIS, mail and the command line use it. No record holds an auth code.
package rpsl

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"dpnic/core/model/calendar"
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
func (r Record) String() string { return string(r.AppendTo(nil)) }

// indent is as wide as a key with its colon is padded to be.
const indent = "                 "

// AppendTo appends what String returns.
func (r Record) AppendTo(text []byte) []byte {
	text = slices.Grow(text, len(r)*2*len(indent))
	for _, l := range r {
		text = append(append(text, l.Key...), ':')
		text = append(append(text, indent[min(len(l.Key)+1, len(indent)):]...), ' ')
		text = append(append(text, strings.Map(visible, l.Value)...), '\n')
	}
	return text
}

func visible(r rune) rune {
	if ' ' <= r && r <= '~' || unicode.IsGraphic(r) {
		return r
	}
	return ' '
}
