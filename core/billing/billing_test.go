package billing_test

import (
	"encoding/json"
	"slices"
	"testing"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/refusal"
)

// stored is a zone's prices as the first release wrote them.
const stored = `{"create":"100.00","renew":"80.00","restore":"300.00"}`

func decode(t *testing.T, text string) (p billing.Prices) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &p); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestEachOperationCostsItsOwnPrice(t *testing.T) {
	for kind, want := range map[billing.Kind]model.Money{
		billing.Create: 200_00, billing.Renew: 160_00, billing.AutoRenew: 160_00, billing.Transfer: 160_00, billing.Restore: 600_00,
	} {
		q, err := decode(t, stored).Quote(kind, 2)
		if entry := q.Debit("dp.alpha", "shop.dp.ua"); err != nil || q.Total() != want || entry.Amount != -want || entry.Kind != kind {
			t.Errorf("two years of %s: %+v, %v; want %s", kind, entry, err, want)
		}
	}
}

func TestAnUnpricedOperationIsRefusedAndAFreeOneIsNot(t *testing.T) {
	prices := decode(t, `{"create":"0.00","renew":"80.00"}`)
	for _, kind := range []billing.Kind{billing.Restore, billing.Deposit, "lock", ""} {
		if q, err := prices.Quote(kind, 1); refusal.KindOf(err) != refusal.AgainstPolicy {
			t.Errorf("%q: %+v, %v", kind, q, err)
		}
	}
	if q, err := prices.Quote(billing.Create, 1); err != nil || q.Total() != 0 {
		t.Errorf("a free operation: %+v, %v", q, err)
	}
}

func TestPricesThatAZoneCannotHave(t *testing.T) {
	whole := decode(t, stored)
	for want, prices := range map[refusal.Kind]billing.Prices{
		"":                 whole,
		refusal.Missing:    {"create": 1},
		refusal.OutOfRange: whole.With(billing.Prices{"renew": -1}),
		refusal.NotFound:   whole.With(billing.Prices{"renw": 1}),
	} {
		if err := prices.Check(); refusal.KindOf(err) != want {
			t.Errorf("%v: %v, want a refusal of kind %q", prices, err, want)
		}
	}
}

func TestNoOperationHasTwoPrices(t *testing.T) {
	kinds := slices.Sorted(slices.Values(billing.Kinds()))
	if len(slices.Compact(slices.Clone(kinds))) != len(kinds) {
		t.Errorf("a kind is listed twice in %v", kinds)
	}
}
