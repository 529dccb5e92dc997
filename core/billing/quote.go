package billing

import (
	"slices"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
)

// Quote is what an operation costs. Every charge, and every price that anyone
// is shown, is one.
type Quote struct {
	Kind  Kind
	Years int
	// Rate is the price of one year.
	Rate model.Money
}

// Quote prices years of an operation. It refuses one that has no price.
func (p Prices) Quote(kind Kind, years int) (Quote, error) {
	for _, row := range Table {
		if rate, set := p[row.Name]; set && slices.Contains(row.Bills, kind) {
			return Quote{Kind: kind, Years: years, Rate: rate}, nil
		}
	}
	return Quote{}, refusal.New(refusal.AgainstPolicy, "operation-unpriced", "the operation %q has no price in this zone, so it is not for sale; ask the registry's operator", kind)
}

// Total is the amount to pay.
func (q Quote) Total() model.Money { return q.Rate * model.Money(q.Years) }

// Debit returns the ledger entry that bills the quote.
func (q Quote) Debit(payer names.Registrar, domain names.Domain) Entry {
	return Entry{Registrar: payer, Kind: q.Kind, Amount: -q.Total(), Domain: domain, Years: q.Years}
}
