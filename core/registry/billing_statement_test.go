package registry_test

import (
	"testing"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

func TestAStatementOfOneDayOpensWithAllBeforeItAndIgnoresAllAfter(t *testing.T) {
	b := fixture.New(t, policy.DPUA)
	const days = 30
	for day := 1; day <= days; day++ {
		b.Time.Set(fixture.Start.Add(time.Duration(day) * 24 * time.Hour))
		b.SetMoney(fixture.Alpha, fixture.Funds+model.Money(day))
	}
	yesterday := calendar.DateOf(calendar.AddDays(b.Time.Now(), -1))
	s, err := b.Statement(t.Context(), model.System, fixture.Alpha, yesterday, yesterday)
	b.Must(err)
	lines, err := store.Collect(s.Lines)
	b.Must(err)
	if s.Opening != fixture.Funds+days-2 || len(lines) != 1 || lines[0].Balance != s.Closing || s.Closing != s.Opening+1 {
		t.Errorf("got %+v", s)
	}
}
