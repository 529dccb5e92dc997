// Package fields lists an object's data field by field, and compares two
// states of it. The history and the update locks rest on this comparison, so
// it covers what WHOIS does not show. A test fails when a field of an object
// is neither listed here nor named there as bookkeeping.
package fields

import (
	"fmt"
	"slices"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
)

// Name is a field as the history calls it. Where WHOIS has a key for it, it is that key.
type Name string

// The fields that code asks for.
const (
	Sponsor    Name = "mnt-by"
	Status     Name = "status"
	NameServer Name = "nserver"
)

// OfRole returns the field that holds a domain's contacts in a role.
func OfRole(role model.Role) Name { return Name(role) + "-c" }

// Value is one value of a field.
type Value struct {
	Field Name
	// Text is safe to show: a secret reads as model.Mask.
	Text string
	// hidden is the rest of the value, which is compared and never shown.
	hidden string
}

// List is an object's values. A field that is not set has none.
type List []Value

// Changes are the values that went and those that came.
type Changes struct{ Removed, Added List }

// Diff compares two states of an object. For a new object, before is nil.
func Diff(before, after List) Changes { return Changes{before.without(after), after.without(before)} }

func (l List) without(others List) List {
	return slices.DeleteFunc(slices.Clone(l), func(v Value) bool { return slices.Contains(others, v) })
}

// Fields returns the names of the fields that changed, sorted.
func (c Changes) Fields() []Name {
	var all []Name
	for _, v := range slices.Concat(c.Removed, c.Added) {
		all = append(all, v.Field)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// Lines returns the changes as the history stores them: "- field: value" for
// what went, then "+ field: value" for what came.
func (c Changes) Lines() (lines []string) {
	for _, v := range c.Removed {
		lines = append(lines, "- "+string(v.Field)+": "+v.Text)
	}
	for _, v := range c.Added {
		lines = append(lines, "+ "+string(v.Field)+": "+v.Text)
	}
	return lines
}

func add[S ~string](l *List, field Name, values ...S) {
	for _, v := range values {
		if v != "" {
			*l = append(*l, Value{Field: field, Text: string(v)})
		}
	}
}

func addEach[T fmt.Stringer](l *List, field Name, values ...T) {
	for _, v := range values {
		add(l, field, v.String())
	}
}

func (l *List) addFlag(field Name, set bool) {
	if set {
		add(l, field, "yes")
	}
}

func (l *List) addTime(field Name, t time.Time) {
	if !t.IsZero() {
		add(l, field, calendar.Format(t))
	}
}

// addSecret shows that a secret changed, and never what it is.
func (l *List) addSecret(field Name, secret string) {
	if secret != "" {
		*l = append(*l, Value{field, model.Mask, secret})
	}
}
