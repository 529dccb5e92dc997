package registry

import (
	"context"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
)

// Statement lists a registrar's entries from one Kyiv day to another, both
// included. An empty date is an open end.
func (r *Registry) Statement(ctx context.Context, by model.Actor, id names.Registrar, from, to calendar.Date) (billing.Statement, error) {
	s := billing.Statement{Registrar: id, From: from, To: to, Entries: billing.Entries{}}
	if from != "" && to != "" && from > to {
		return s, refusal.New(refusal.OutOfRange, "period-reversed", "the period ends on %s, before it starts on %s", to, from)
	}
	if _, err := r.Balance(ctx, by, id); err != nil {
		return s, err
	}
	// Working back from the balance would read less, but two reads can see half
	// of a commit, and the statement would then be wrong by that entry.
	for entry, err := range store.Values[billing.Entry](ctx, r.store, store.Records, store.Range{Part: store.LedgerPart(id)}) {
		if err != nil {
			return s, err
		}
		s.Add(entry)
	}
	return s, nil
}
