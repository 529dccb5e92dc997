package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
)

// Statement is a registrar's ledger over a period.
type Statement struct {
	Registrar names.Registrar     `json:"registrar"`
	From      calendar.Date       `json:"from,omitempty"`
	To        calendar.Date       `json:"to,omitempty"`
	Opening   model.Money         `json:"opening"`
	Entries   []model.LedgerEntry `json:"entries"`
	Closing   model.Money         `json:"closing"`
}

// Statement lists a registrar's entries from one Kyiv day to another, both
// included. An empty date is an open end.
func (r *Registry) Statement(ctx context.Context, by model.Actor, id names.Registrar, from, to calendar.Date) (Statement, error) {
	s := Statement{Registrar: id, From: from, To: to, Entries: []model.LedgerEntry{}}
	if from != "" && to != "" && from > to {
		return s, refusal.New(refusal.OutOfRange, "the period ends on %s, before it starts on %s", to, from)
	}
	if _, err := r.Balance(ctx, by, id); err != nil {
		return s, err
	}
	// Working back from the balance would read less, but two reads can see half
	// of a commit, and the statement would then be wrong by that entry.
	for entry, err := range store.Values[model.LedgerEntry](ctx, r.store, store.Records, store.Range{Part: store.LedgerPart(id)}) {
		if err != nil {
			return s, err
		}
		s.add(entry)
	}
	return s, nil
}

func (s *Statement) add(entry model.LedgerEntry) {
	switch day := calendar.DateOf(entry.At); {
	case s.To != "" && day > s.To:
		return
	case day < s.From:
		s.Opening += entry.Amount
	default:
		s.Entries = append(s.Entries, entry)
	}
	s.Closing += entry.Amount
}
