package dynamo_test

import (
	"context"
	"slices"
	"testing"

	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
	"dpnic/infra/testing/sqlitetest"
)

// landing says when a commit takes effect, whatever its caller hears.
type landing int

const (
	never landing = iota
	atOnce
	// late is after the caller has looked for its receipt, and before its next commit.
	late
)

// spliced keeps its items in SQLite. The first commit that bills is also sent
// through the adapter, and its caller hears what the adapter makes of the script.
type spliced struct {
	store.Store
	wire    store.Store
	lands   landing
	pending []store.Write
}

func (s *spliced) Commit(ctx context.Context, writes ...store.Write) error {
	if pending := s.pending; pending != nil {
		s.pending = nil
		if err := s.Store.Commit(ctx, pending...); err != nil {
			return err
		}
	}
	if s.wire == nil || !slices.ContainsFunc(writes, func(w store.Write) bool { return w.Key.Family() == store.Accounts }) {
		return s.Store.Commit(ctx, writes...)
	}
	heard := s.wire.Commit(ctx, writes...)
	s.wire = nil
	switch s.lands {
	case atOnce:
		if err := s.Store.Commit(ctx, writes...); err != nil {
			return err
		}
	case late:
		s.pending = writes
	case never:
	}
	return heard
}

func TestACommandIsBilledOnceWhateverBecomesOfItsAnswer(t *testing.T) {
	allLost := slices.Repeat([]answer{lost}, sdkAttempts)
	for name, c := range map[string]struct {
		answers []answer
		lands   landing
	}{
		"applied, and every answer lost": {allLost, atOnce},
		"applied, lost, then cancelled":  {[]answer{lost, cancelled("ConditionalCheckFailed", "None")}, atOnce},
		"applied late":                   {allLost, late},
		"lost on the way there":          {allLost, never},
		"in conflict":                    {[]answer{cancelled("TransactionConflict", "None")}, never},
		"throttled":                      {slices.Repeat([]answer{throttled}, sdkAttempts), never},
	} {
		t.Run(name, func(t *testing.T) {
			s := &spliced{Store: sqlitetest.New(t), lands: c.lands}
			fx := fixture.On(t, policy.DPUA, s)
			spec := fx.Spec(fixture.Alpha, "klen.dp.ua")
			s.wire, _ = play(t, c.answers)
			d, err := fx.CreateDomain(t.Context(), fixture.By(fixture.Alpha), registry.NewDomain{DomainSpec: spec})
			fx.Must(err)
			if stored := fx.Stored("klen.dp.ua"); stored.ROID != d.ROID {
				t.Errorf("the answer names %s, but the store has %q", d.ROID, stored.ROID)
			}
			if got, want := fx.Money(fixture.Alpha), fixture.Funds-fixture.CreatePrice; got != want {
				t.Errorf("the balance is %v, want %v", got, want)
			}
		})
	}
}
