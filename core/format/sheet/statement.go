package sheet

import (
	"dpnic/core/model/calendar"
	"dpnic/core/registry"
)

// Statement has a row for each entry, with the balance after it. It has no
// rows of totals, so that the amounts can be summed.
func Statement(s registry.Statement) Table {
	t := Table{Columns: []string{"time", "kind", "amount", "balance", "domain", "years", "ref", "why"}}
	balance := s.Opening
	for _, e := range s.Entries {
		balance += e.Amount
		var years Cell
		if e.Years > 0 {
			years = Count(e.Years)
		}
		t.Rows = append(t.Rows, []Cell{
			Text(calendar.Format(e.At)), Text(e.Kind), Amount(e.Amount), Amount(balance), Text(e.Domain), years, Text(e.Ref), Text(e.Why),
		})
	}
	return t
}
