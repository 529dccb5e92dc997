// Package doctor checks whether a registry is ready for work, and says what to
// do where it is not. It changes nothing.
package doctor

import "fmt"

// Verdict is how a check came out.
type Verdict string

// The verdicts.
const (
	OK Verdict = "ok"
	// Warning is something that works, but needs attention.
	Warning Verdict = "warning"
	Failed  Verdict = "failed"
	// Unchecked means that the check could not run, which is no pass.
	Unchecked Verdict = "unchecked"
)

// Finding is the outcome of one check.
type Finding struct {
	Check   string  `json:"check"`
	Verdict Verdict `json:"verdict"`
	Detail  string  `json:"detail"`
	// Next says what to do, unless all is well.
	Next string `json:"next,omitempty"`
}

// Report lists findings in the order in which they are best mended.
type Report []Finding

// Err is nil if every check ran and none failed.
func (r Report) Err() error {
	count := map[Verdict]int{}
	for _, f := range r {
		count[f.Verdict]++
	}
	if count[Failed]+count[Unchecked] == 0 {
		return nil
	}
	return fmt.Errorf("of %d checks, %d failed and %d could not run", len(r), count[Failed], count[Unchecked])
}

// check is a check's name, from which its findings are made.
type check string

func (c check) ok(format string, args ...any) Finding {
	return Finding{Check: string(c), Verdict: OK, Detail: fmt.Sprintf(format, args...)}
}

func (c check) warn(detail, next string) Finding { return Finding{string(c), Warning, detail, next} }
func (c check) fail(detail, next string) Finding { return Finding{string(c), Failed, detail, next} }

func (c check) unchecked(err error) Finding {
	return Finding{string(c), Unchecked, err.Error(), "Mend that, and run this again."}
}
