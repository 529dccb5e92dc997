package registry_test

import (
	"context"
	"iter"
	"testing"
	"time"

	"dpnic/core/calendar"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testbed"
)

// watchedLedger counts the rows that queries yield, and calls after at the end of each query.
type watchedLedger struct {
	store.Store
	rows  int
	after func()
}

func (w *watchedLedger) Query(ctx context.Context, table store.Table, r store.Range) iter.Seq2[store.Item, error] {
	return func(yield func(store.Item, error) bool) {
		defer w.after()
		for it, err := range w.Store.Query(ctx, table, r) {
			if w.rows++; !yield(it, err) {
				return
			}
		}
	}
}

func TestARecentStatementSkipsOldRowsAndStaysRightWhileMoneyMoves(t *testing.T) {
	b := testbed.New(t, policy.DPUA)
	const days = 30
	for day := 1; day <= days; day++ {
		b.Time.Set(testbed.Start.Add(time.Duration(day) * 24 * time.Hour))
		b.SetMoney(testbed.Alpha, testbed.Funds+model.Money(day))
	}
	yesterday := calendar.DateOf(calendar.AddDays(b.Time.Now(), -1))
	for moveAfter := range 4 {
		w, queries := &watchedLedger{Store: b.Store}, 0
		w.after = func() {
			if queries++; queries == moveAfter {
				b.SetMoney(testbed.Alpha, b.Money(testbed.Alpha)+500)
			}
		}
		s, err := registry.New(b.Policy(), w, b.Blobs, b.Time).Statement(t.Context(), testbed.Alpha, yesterday, yesterday)
		b.Must(err)
		if s.Opening != testbed.Funds+days-2 || len(s.Entries) != 1 || s.Closing != s.Opening+1 {
			t.Errorf("with a payment after query %d: got %+v", moveAfter, s)
		}
		if moveAfter == 0 && w.rows != 9 {
			t.Errorf("read %d rows, want the last three days' three times", w.rows)
		}
	}
}
