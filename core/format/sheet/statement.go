package sheet

import (
	"dpnic/core/billing"
	"dpnic/core/model/calendar"
)

// Statement has a row for each entry, with the balance after it. It has no
// rows of totals, so that the amounts can be summed.
func Statement(s billing.Statement) Table {
	t := Table{Columns: []string{"time", "kind", "amount", "balance", "domain", "years", "ref", "why"}}
	for e, balance := range s.Balances() {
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
