package lifecycle

import (
	"container/heap"
	"context"
	"time"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/store"
)

// groupCommitter is a store on which concurrent commits share a sync. DynamoDB is not one:
// there they would conflict on their registrar's balance and poll count.
type groupCommitter interface{ GroupSize() int }

// batch is a series of due objects whose steps have the same outcome in any order, and so
// can be taken at once. It only plans: the registry reads afresh and guards each step, so
// a change meanwhile can affect nothing but the order.
type batch struct {
	*run
	// spare is what each registrar can still spend without the order mattering.
	spare  map[names.Registrar]model.Money
	prices map[names.Zone]billing.Prices
	// until, unless zero, is the soonest that a member can be deleted. That takes
	// its hosts from other domains, so their later steps must not overtake it.
	until time.Time
}

// nextBatch takes at least one object off the heap.
func (r *run) nextBatch(ctx context.Context, waiting *dueHeap) []store.Key {
	keys := []store.Key{heap.Pop(waiting).(entry).key}
	g, ok := r.Store.(groupCommitter)
	w := &batch{run: r, spare: map[names.Registrar]model.Money{}, prices: map[names.Zone]billing.Prices{}}
	if !ok || waiting.Len() == 0 || !w.admits(ctx, keys[0]) {
		return keys
	}
	for len(keys) < g.GroupSize() && waiting.Len() > 0 && w.reaches((*waiting)[0].at) && w.admits(ctx, (*waiting)[0].key) {
		keys = append(keys, heap.Pop(waiting).(entry).key)
	}
	return keys
}

func (w *batch) reaches(at time.Time) bool { return w.until.IsZero() || at.Before(w.until) }

// admits reports whether an object's step touches no other object, and its registrar can
// pay for it. An object that cannot be read gets a batch of its own, and its step reports
// the fault.
func (w *batch) admits(ctx context.Context, key store.Key) bool {
	if key.Family() != store.Domains {
		return false
	}
	d, ok := read[model.Domain](ctx, w.Store, key)
	if !ok {
		return false
	}
	switch w.Registry.Policy().NextStep(d).Kind {
	case policy.RenewEarly, policy.RenewLate, policy.StartGrace, policy.ExpireAuth:
		p := w.Registry.Policy()
		if graceEnds := p.GraceEnds(d); !p.RenewAfterGrace && w.reaches(graceEnds) {
			w.until = graceEnds
		}
		return w.reserveCost(ctx, d)
	case policy.EndRedemption:
		return true
	default:
		return false
	}
}

// reserveCost reserves the most that a domain can cost in this run. That includes its
// later steps, which the rest of the batch overtakes.
func (w *batch) reserveCost(ctx context.Context, d model.Domain) bool {
	years := yearsBehind(d.Expires, calendar.AddDays(w.now, w.Registry.Policy().EarlyRenewalDays+1))
	if years == 0 {
		return true
	}
	zone := d.Name.Zone()
	prices, ok := w.prices[zone]
	if !ok {
		if prices, ok = read[billing.Prices](ctx, w.Store, store.PricesKey(zone)); !ok {
			return false
		}
		w.prices[zone] = prices
	}
	quote, err := prices.Quote(billing.AutoRenew, years)
	if err != nil {
		return false
	}
	spare, ok := w.spare[d.Sponsor]
	if !ok {
		spare = w.spareOf(ctx, d.Sponsor)
	}
	w.spare[d.Sponsor] = spare - quote.Total()
	return w.spare[d.Sponsor] >= 0
}

// spareOf returns the money above the next threshold that a debit could cross: the level
// at which the registrar is warned, or else zero.
func (w *batch) spareOf(ctx context.Context, id names.Registrar) model.Money {
	items, err := w.Store.Get(ctx, store.RegistrarKey(id), store.AccountKey(id))
	if err != nil {
		return 0
	}
	reg, _ := store.Decode[model.Registrar](items[0]) // The step reports the fault.
	balance := model.Money(items[1].Count)
	if balance >= reg.LowBalance {
		return balance - reg.LowBalance
	}
	return balance
}

// yearsBehind returns how many renewals take an expiry past an instant.
func yearsBehind(expiry, instant time.Time) (years int) {
	for ; !expiry.After(instant); years++ {
		expiry = calendar.AddYears(expiry, 1)
	}
	return years
}

func read[T any](ctx context.Context, s store.Store, key store.Key) (value T, ok bool) {
	it, err := store.GetOne(ctx, s, key)
	if err == nil {
		value, err = store.Decode[T](it)
	}
	return value, err == nil && it.Exists()
}
