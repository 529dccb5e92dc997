package registry

import (
	"cmp"
	"context"
	"iter"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
)

// Statement is a period's totals, and its entries.
type Statement struct {
	billing.Statement
	// Lines reads the entries from the store each time, oldest first.
	Lines iter.Seq2[billing.Line, error]
}

// Statement covers a registrar's entries from one Kyiv day to another, both
// included. An empty date is an open end.
func (r *Registry) Statement(ctx context.Context, by model.Actor, id names.Registrar, from, to calendar.Date) (Statement, error) {
	if from != "" && to != "" && from > to {
		return Statement{}, refusal.New(refusal.OutOfRange, "period-reversed", "the period ends on %s, before it starts on %s", to, from)
	}
	if _, err := r.Balance(ctx, by, id); err != nil {
		return Statement{}, err
	}
	s := billing.Statement{Registrar: id, From: from, To: to}
	period := store.Range{Part: store.LedgerPart(id)}
	// Working back from the balance would read less, but two reads can see half
	// of a commit, and the statement would then be wrong by that entry.
	for it, err := range r.store.Query(ctx, store.Records, store.Range{Part: period.Part}) {
		entry, unreadable := store.Decode[billing.Entry](it)
		if err := cmp.Or(err, unreadable); err != nil {
			return Statement{}, err
		}
		if s.Add(entry); s.Covers(entry) {
			period.From, period.To = cmp.Or(period.From, it.Key.Sort), it.Key.Sort
		}
	}
	return Statement{s, r.statementLines(ctx, s, period)}, nil
}

// statementLines reads a period's rows, which a statement's totals have found.
func (r *Registry) statementLines(ctx context.Context, s billing.Statement, period store.Range) iter.Seq2[billing.Line, error] {
	return func(yield func(billing.Line, error) bool) {
		if period.From == "" {
			return
		}
		balance := s.Opening
		for entry, err := range store.Values[billing.Entry](ctx, r.store, store.Records, period) {
			if err == nil && !s.Covers(entry) {
				continue // Around midnight, entries of two days can be mixed.
			}
			if balance += entry.Amount; !yield(billing.Line{Entry: entry, Balance: balance}, err) {
				return
			}
		}
	}
}
