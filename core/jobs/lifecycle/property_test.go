package lifecycle_test

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"

	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
	"dpnic/infra/testing/workload"
)

var seeds = flag.Uint64("seeds", 2, "how many random histories to try under each profile")

func TestRandomYearsKeepEveryInvariant(t *testing.T) {
	t.Parallel()
	succeeded, ran := map[workload.Name]bool{}, uint64(0)
	for seed := range *seeds {
		for _, profile := range profiles {
			t.Run(fmt.Sprint(profile, "/", seed), func(t *testing.T) {
				ran++
				b, done := randomYears(t, profile, seed)
				maps.Copy(succeeded, done)
				dailyEqualsOnce(t, b)
			})
		}
	}
	if t.Failed() || ran < *seeds*uint64(len(profiles)) {
		return // One history alone need not hold every command.
	}
	// A rare command gets further histories, so that the test does not depend on its seeds' luck.
	untested := func(name workload.Name) bool { return !succeeded[name] }
	for seed := *seeds; seed < *seeds+10 && slices.ContainsFunc(workload.Names(), untested); seed++ {
		_, done := randomYears(t, policy.UA, seed)
		maps.Copy(succeeded, done)
	}
	for _, name := range workload.Names() {
		if !succeeded[name] {
			t.Errorf("%s never succeeded, so the histories do not test it", name)
		}
	}
}

var everyone = []names.Registrar{alpha, beta, "dp.gamma"}

// randomYears lets the job and the follow-ups lag, as they may, and returns the commands
// that succeeded.
func randomYears(t *testing.T, profile policy.ProfileName, seed uint64) (*fixture.Fixture, map[workload.Name]bool) {
	b := fixture.New(t, profile)
	b.NewRegistrar("dp.gamma")
	g, succeeded := workload.New(b, seed, everyone...), map[workload.Name]bool{}
	for i := 1; b.Time.Now().Before(calendar.AddYears(fixture.Start, 4)); i++ {
		b.Time.Advance(g.Gap())
		c, err := g.Next(t.Context())
		b.Must(err)
		if err = c.Run(t.Context(), b.Registry); !workload.Expected(err) {
			t.Fatalf("command %d, %s: %v", i, c.Name, err)
		}
		succeeded[c.Name] = succeeded[c.Name] || err == nil
		if i%11 == 0 {
			run(b)
		}
		if i%37 == 0 {
			b.Letters()
		}
		if i%25 == 0 {
			sound(b, fmt.Sprint("after command ", i))
		}
	}
	maps.DeleteFunc(succeeded, func(_ workload.Name, ok bool) bool { return !ok })
	return b, succeeded
}

func dailyEqualsOnce(t *testing.T, b *fixture.Fixture) {
	for _, id := range everyone {
		b.SetMoney(id, fixture.Funds)
	}
	// A history can end with nothing left to fall due.
	b.NewRegistrar("dp.last")
	b.NewDomain("dp.last", "last.dp.ua")
	daily := fork(t, b)
	for range 2 * 365 {
		pass(daily, 1)
		if len(run(daily).Steps) > 0 {
			daily.RunFollowUps()
		}
	}
	b.Time.Set(daily.Time.Now())
	if len(run(b).Steps) == 0 {
		t.Error("nothing fell due in two years, so nothing is compared")
	}
	same(t, outcome(b, store.Ledgers), outcome(daily, store.Ledgers))
}
