package spec

import (
	"errors"
	"testing"
)

func TestOnlyHistoriesThatOneOrderExplainsPass(t *testing.T) {
	op := func(verb Verb, by Party, domain int, verdict Verdict, call, end int64) Operation {
		return Operation{Command{Verb: verb, By: by, Domain: domain, Amount: CreatePrice}, Outcome{Verdict: verdict}, call, end}
	}
	for name, c := range map[string]struct {
		history []Operation
		want    error
	}{
		"one wins a race":          {[]Operation{op(Create, 1, 0, Refused, 1, 4), op(Create, 2, 0, Done, 2, 3)}, nil},
		"both win a race":          {[]Operation{op(Create, 1, 0, Done, 1, 4), op(Create, 2, 0, Done, 2, 3)}, ErrNotLinearizable},
		"refused before its cause": {[]Operation{op(Create, 1, 0, Refused, 1, 2), op(Create, 2, 0, Done, 3, 4)}, ErrNotLinearizable},
		"money spent twice":        {[]Operation{op(Create, 1, 0, Done, 1, 4), op(Create, 1, 1, Done, 2, 3)}, ErrNotLinearizable},
		"unknown, and never lands": {[]Operation{op(Create, 1, 0, Unknown, 1, 2), op(Create, 2, 0, Done, 3, 4)}, nil},
		"unknown, and lands late":  {[]Operation{op(Create, 1, 0, Unknown, 1, 2), op(Info, 2, 0, Refused, 3, 4), op(Info, 2, 0, Done, 5, 6)}, nil},
	} {
		history := append(c.history, op(Deposit, 1, 0, Done, 0, 0), op(Deposit, 2, 0, Done, 0, 0))
		if err := (Rules{}).Check(history); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}
