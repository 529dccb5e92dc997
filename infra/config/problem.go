package config

import (
	"fmt"
	"strings"
)

// Problem is one fault of a file.
type Problem struct {
	Line int    // 0 if unknown
	Key  string // as in mail.robot or zone[2].name; empty for a fault of syntax
	Text string // what is wrong, then how to correct it
}

func (p Problem) String() string {
	text := p.Text
	if p.Key != "" {
		text = p.Key + ": " + text
	}
	if p.Line > 0 {
		text = fmt.Sprintf("line %d: %s", p.Line, text)
	}
	return text
}

// Problems is the error of a file that cannot be used. Its text is one line.
type Problems []Problem

func (all Problems) Error() string {
	if len(all) == 1 {
		return all[0].String()
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%d problems:", len(all))
	for i, p := range all {
		fmt.Fprintf(&b, " (%d) %s.", i+1, p)
	}
	return b.String()
}

func (all *Problems) add(key, format string, args ...any) {
	*all = append(*all, Problem{Key: key, Text: fmt.Sprintf(format, args...)})
}

// parsed returns a key's value, and notes the problem if it has none.
func parsed[T any](all *Problems, key, text string, parse func(string) (T, error)) T {
	value, err := parse(text)
	if err != nil {
		all.add(key, "%v", err)
	}
	return value
}
