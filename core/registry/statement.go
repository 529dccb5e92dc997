package registry

import (
	"context"

	"dpnic/core/calendar"
	"dpnic/core/model"
	"dpnic/core/names"
	"dpnic/core/refusal"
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

// recentDays is how long ago a period may start and be worked out from the balance.
const recentDays = 100

// Statement lists a registrar's entries from one Kyiv day to another, both
// included. An empty date is an open end.
func (r *Registry) Statement(ctx context.Context, id names.Registrar, from, to calendar.Date) (Statement, error) {
	s := Statement{Registrar: id, From: from, To: to, Entries: []model.LedgerEntry{}}
	if from != "" && to != "" && from > to {
		return s, refusal.New(refusal.OutOfRange, "the period ends on %s, before it starts on %s", to, from)
	}
	if _, err := r.Registrar(ctx, id); err != nil {
		return s, err
	}
	if from >= calendar.DateOf(calendar.AddDays(r.clock.Now(), -recentDays)) {
		if done, err := r.fromBalance(ctx, &s); done || err != nil {
			return s, err
		}
	}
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

// fromBalance fills in a statement from the ledger's end alone: the earlier
// rows add up to the balance less that end. It does nothing if money moves meanwhile.
func (r *Registry) fromBalance(ctx context.Context, s *Statement) (done bool, err error) {
	// A row's key is taken just after its time; a day allows for a clock that is set back.
	end := store.Range{Part: store.LedgerPart(s.Registrar), From: store.StampAt(calendar.AddDays(s.From.Start(), -1)).String()}
	var entries []model.LedgerEntry
	var balance int64
	// Reads share no snapshot and can show half of a commit. So rows and balance
	// are read in turn, and count only if three rounds agree.
	for round := range 3 {
		rows, err := store.Collect(store.Values[model.LedgerEntry](ctx, r.store, store.Records, end))
		if err != nil {
			return false, err
		}
		account, err := store.GetOne(ctx, r.store, store.AccountKey(s.Registrar))
		if err != nil || round > 0 && (len(rows) != len(entries) || account.Count != balance) {
			return false, err
		}
		entries, balance = rows, account.Count
	}
	s.Opening = model.Money(balance)
	for _, entry := range entries {
		s.Opening -= entry.Amount
	}
	s.Closing = s.Opening
	for _, entry := range entries {
		s.add(entry)
	}
	return true, nil
}
