package billing

import (
	"iter"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
)

// Entry is one movement of a registrar's money. It is never changed.
type Entry struct {
	At        time.Time       `json:"at"`
	Registrar names.Registrar `json:"registrar"`
	Kind      Kind            `json:"kind"`
	Amount    model.Money     `json:"amount"` // negative for a debit
	Domain    names.Domain    `json:"domain,omitempty"`
	Years     int             `json:"years,omitempty"`
	Ref       string          `json:"ref,omitempty"`
	Why       string          `json:"why,omitempty"`
}

// Kinds lists every kind of entry.
func Kinds() []Kind {
	kinds := []Kind{Deposit, Correction}
	for _, row := range Table {
		kinds = append(kinds, row.Bills...)
	}
	return kinds
}

// Entries are rows of one ledger, oldest first.
type Entries []Entry

// Credits is the sum of what came in.
func (entries Entries) Credits() (sum model.Money) {
	for _, e := range entries {
		sum += max(e.Amount, 0)
	}
	return sum
}

// Debits is the sum of what went out, as a positive amount.
func (entries Entries) Debits() (sum model.Money) {
	for _, e := range entries {
		sum -= min(e.Amount, 0)
	}
	return sum
}

// Statement is a registrar's ledger over a period. An empty date is an open end.
type Statement struct {
	Registrar names.Registrar `json:"registrar"`
	From      calendar.Date   `json:"from,omitempty"`
	To        calendar.Date   `json:"to,omitempty"`
	Opening   model.Money     `json:"opening"`
	Entries   Entries         `json:"entries"`
	Closing   model.Money     `json:"closing"`
}

// Add takes the ledger's next entry, whether or not it lies in the period.
func (s *Statement) Add(entry Entry) {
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

// Balances yields each entry with the balance after it.
func (s Statement) Balances() iter.Seq2[Entry, model.Money] {
	return func(yield func(Entry, model.Money) bool) {
		balance := s.Opening
		for _, e := range s.Entries {
			if balance += e.Amount; !yield(e, balance) {
				return
			}
		}
	}
}
