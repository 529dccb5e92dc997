package request

import (
	"cmp"
	"fmt"
)

// Problem is an error or a warning. Its text gives the cause and the cure.
type Problem struct {
	Place Place
	Text  string
}

func (p Problem) String() string { return fmt.Sprintf("%s: %s", p.Place, p.Text) }

// Place is the number of a line of the body, from 1, or one of the constants.
type Place int

// The places that are not lines, in the order of a reply.
const (
	InMessage Place = iota - 2
	InSubject
	InBody
)

func (p Place) String() string {
	switch p {
	case InMessage:
		return "message"
	case InSubject:
		return "subject"
	case InBody:
		return "body"
	}
	return fmt.Sprintf("line %d", int(p))
}

// compare puts the body as a whole after its lines: a missing field is often
// the effect of a mistyped line.
func (p Place) compare(q Place) int {
	if p != q && min(p, q) == InBody {
		return cmp.Compare(q, p)
	}
	return cmp.Compare(p, q)
}

func (ps *parser) errorf(at Place, format string, args ...any) {
	ps.Errors = append(ps.Errors, Problem{at, fmt.Sprintf(format, args...)})
}

func (ps *parser) warnf(at Place, format string, args ...any) {
	ps.Warnings = append(ps.Warnings, Problem{at, fmt.Sprintf(format, args...)})
}

func (ps *parser) fieldErrorf(f field, format string, args ...any) {
	ps.errorf(f.line, "%s: %s", f.name, fmt.Sprintf(format, args...))
}
