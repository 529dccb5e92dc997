package request

import (
	"slices"
	"strings"

	"dpnic/core/model"
)

// What the robot knows of its format holds for an older registry's dumps too.

// Tidy leaves one plain space between words, and nothing else that cannot be seen.
func Tidy(s string) string { return tidy(s) }

// MainName returns the main name of a field that has several, or else name.
func MainName(name string) string {
	if k, ok := aliases[key(name)]; ok {
		return string(k)
	}
	return name
}

// IsRetired reports whether a field is one that requests once had.
func IsRetired(name string) bool { return slices.Contains(retired, key(name)) }

// AddStreetLine appends a line to an address. Those after the third are folded
// into the third (DP.UA §3.2), which may thus grow too long.
func AddStreetLine(street []string, line string) []string {
	if len(street) < model.MaxStreetLines {
		return append(street, line)
	}
	last := &street[len(street)-1]
	*last = strings.TrimSuffix(*last, ",") + ", " + line
	return street
}
