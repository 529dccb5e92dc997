package registry

import (
	"context"
	"slices"
	"time"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// ExpiringDays is how far ahead the overview looks.
const ExpiringDays = 30

// Overview is what needs a registrar's attention. The counts and the cost come
// from an index, so they can lag by a moment.
type Overview struct {
	Account
	Domains int
	// Expiring are the first DefaultPage, soonest first, of the ExpiringCount
	// domains that expire by ExpiringBy or are in their grace period.
	Expiring      []model.Domain
	ExpiringCount int
	ExpiringBy    time.Time
	// ExpiringCost is the price of renewing them all for a year.
	ExpiringCost model.Money
	// Transfers wait for this registrar's answer, and Requested for another's.
	// Each has at most MaxPage.
	Transfers []model.Domain
	Requested []TransferView
}

// Overview sums up the caller's domains, and reads only those that it shows.
func (r *Registry) Overview(ctx context.Context, by model.Actor) (Overview, error) {
	first := append(keysOf(r.policy.Zones, store.PricesKey), store.AccountKey(by.Registrar))
	return query(ctx, r, by, first, func(tx *txn) (o Overview, err error) {
		if _, err := tx.caller(toRead); err != nil {
			return o, err
		}
		if o.Account, err = tx.account(by.Registrar); err != nil {
			return o, err
		}
		o.ExpiringBy = calendar.AddDays(tx.now, ExpiringDays)
		var (
			expiring         []summary
			soonest, leaving []names.Domain
			byZone           = map[names.Zone]int{}
		)
		for e := range tx.listed(model.KindDomain, "", 0) {
			s := summaryOf(e)
			o.Domains++
			if s.expiresBy(o.ExpiringBy) {
				expiring = append(expiring, s)
				byZone[s.name.Zone()]++
			}
			if s.transferring && len(leaving) < MaxPage {
				leaving = append(leaving, s.name)
			}
		}
		for zone, n := range byZone {
			quote, _ := tx.quote(billing.Renew, zone, n) // With no price, nothing can be billed.
			o.ExpiringCost += quote.Total()
		}
		slices.SortStableFunc(expiring, func(a, b summary) int { return a.expires.Compare(b.expires) })
		for _, s := range expiring[:min(len(expiring), DefaultPage)] {
			soonest = append(soonest, s.name)
		}
		o.Expiring, o.ExpiringCount = tx.ownDomains(soonest, ListQuery{ExpiringBy: o.ExpiringBy}), len(expiring)
		o.Transfers = tx.ownDomains(leaving, ListQuery{PendingTransfer: true})
		slices.SortStableFunc(o.Transfers, func(a, b model.Domain) int { return a.Transfer.Ends.Compare(b.Transfer.Ends) })
		o.Requested = tx.incomingTransfers()
		return o, nil
	})
}
