package storetest

import (
	"errors"
	"strconv"
	"sync"
	"sync/atomic"

	"dpnic/core/store"
)

const rivals = 12

// race runs an attempt in each of several goroutines and counts the winners.
// An attempt says whether it won, or returns an error; conflicts are retried.
func (s subject) race(attempt func(rival int) (bool, error)) int {
	var (
		wg   sync.WaitGroup
		wins atomic.Int64
	)
	for rival := range rivals {
		wg.Go(func() {
			err := store.Retry(s.t.Context(), func() error {
				won, err := attempt(rival)
				if won && err == nil {
					wins.Add(1)
				}
				return err
			})
			if err != nil {
				s.t.Errorf("rival %d: %v", rival, err)
			}
		})
	}
	wg.Wait()
	return int(wins.Load())
}

var concurrencyRules = []rule{
	{"concurrent debits never overdraw", func(s subject) {
		const price, funds int64 = 10, 55
		ctx, account := s.t.Context(), store.Key{Table: store.Records, Part: "account", Sort: "-"}
		s.commit(store.Write{Key: account, Body: body("account"), Add: funds})
		sold := s.race(func(rival int) (bool, error) {
			debit := store.Write{Key: account, If: store.Condition{AtLeast: new(price)}, Add: -price}
			err := s.Commit(ctx, put(key(strconv.Itoa(rival))), debit)
			if !errors.Is(err, store.ErrConflict) {
				return true, err
			}
			// A conflict is final only if the money has run out.
			if it, getErr := store.GetOne(ctx, s, account); getErr != nil || it.Count < price {
				return false, getErr
			}
			return false, err
		})
		equal(s, "sales", int(funds/price), sold)
		equal(s, "ledger rows", sold, len(itemSorts(s, store.Range{Part: part})))
		equal(s, "balance", funds%price, s.get(account)[0].Count)
	}},
	{"concurrent adds all count", func(s subject) {
		s.commit(put(key("a")))
		s.race(func(int) (bool, error) {
			return true, s.Commit(s.t.Context(), store.Write{Key: key("a"), If: store.Condition{Exists: true}, Add: 1})
		})
		equal(s, "count", rivals, s.get(key("a"))[0].Count)
	}},
	{"only one of concurrent creators wins", func(s subject) {
		created := s.race(func(int) (bool, error) {
			it, err := store.GetOne(s.t.Context(), s, key("a"))
			if err != nil || it.Exists() {
				return false, err
			}
			return true, s.Commit(s.t.Context(), store.Write{Key: it.Key, If: store.Unchanged(it), Body: body("mine")})
		})
		equal(s, "creators", 1, created)
	}},
	{"versions let no update be lost", func(s subject) {
		s.race(func(int) (bool, error) {
			it, err := store.GetOne(s.t.Context(), s, key("a"))
			if err != nil {
				return false, err
			}
			n, err := store.Decode[int](it)
			if err != nil {
				return false, err
			}
			next, err := store.Encode(n + 1)
			if err != nil {
				return false, err
			}
			return true, s.Commit(s.t.Context(), store.Write{Key: it.Key, If: store.Unchanged(it), Body: next})
		})
		equal(s, "total", strconv.Itoa(rivals), string(s.get(key("a"))[0].Data))
	}},
}
