package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/store"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/seeddata"
)

// The handler's deadline doubles from call to call, so that a backlog of any size is cut off.
const (
	firstDeadline   = 10 * time.Millisecond
	longestDeadline = 10 * time.Second
)

func (b *bench) renewals(ctx context.Context) (err error) {
	due, err := b.take(ctx, b.medium, true)
	if err != nil {
		return err
	}
	s, err := b.serve(ctx, b.small)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Stop()) }()
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	sessions, err := s.sessions(ctx, 1)
	if err != nil {
		return err
	}
	creates := each(sessions, session.createAny)
	if err := creates.warmUp(b.turn); err != nil {
		return err
	}
	return within(ctx, due.dir, func(r *local.Registry) error {
		took, calls, err := renewAll(ctx, r, func() error { return creates.run(b.turn) })
		if err != nil {
			return err
		}
		if err := due.checkRenewed(ctx, r); err != nil {
			return err
		}
		rate := float64(due.Domains) / took.Seconds()
		ratio := rate / creates.rate()
		b.ratios = append(b.ratios, line{
			work: fmt.Sprintf("%s renewals, in %d calls", grouped(due.Domains), calls), measured: perSecond(rate),
			baseline: "creates, 1 session: " + perSecond(creates.rate()), ratio: percent(ratio), target: "≥ 50%, resumed", verdict: verdict(ratio >= 0.5 && calls > 1),
		})
		return nil
	})
}

// renewAll calls the handler until it ends in good time. It returns the time of
// all calls, and the number of those that got work done.
func renewAll(ctx context.Context, r *local.Registry, between func() error) (took time.Duration, calls int, err error) {
	for deadline := firstDeadline; ; deadline = min(2*deadline, longestDeadline) {
		began := time.Now()
		call, cancel := context.WithTimeout(ctx, deadline)
		report, err := r.Lifecycle(call, events.EventBridgeEvent{})
		last := time.Since(began)
		cancel()
		if err := errors.Join(err, ctx.Err(), between()); err != nil {
			return 0, 0, err
		}
		if took += last; len(report.Steps) > 0 {
			calls++
		}
		// The handler keeps half of a short deadline in reserve.
		if last < deadline/2 {
			return took, calls, nil
		}
		if deadline == longestDeadline && len(report.Steps) == 0 {
			return 0, 0, fmt.Errorf("a call of %v renewed nothing", last)
		}
	}
}

// checkRenewed wants every domain extended by one year, and billed once, to its registrar.
func (s dataset) checkRenewed(ctx context.Context, r *local.Registry) error {
	billed := map[names.Domain]names.Registrar{}
	for n := range seeddata.Registrars {
		balance := seeddata.Funds + ample
		for it, err := range r.Store.Query(ctx, store.Records, store.Range{Part: store.LedgerPart(s.Registrar(n))}) {
			entry, decodeErr := store.Decode[billing.Entry](it)
			switch err := errors.Join(err, decodeErr); {
			case err != nil:
				return err
			case entry.Kind == billing.Create || entry.Kind == billing.Deposit:
			case billed[entry.Domain] != "" || entry.Amount != -price:
				return fmt.Errorf("a renewal is billed twice, or at the wrong price: %+v", entry)
			default:
				billed[entry.Domain], balance = entry.Registrar, balance-price
			}
		}
		if err := s.wantBalance(ctx, r, n, balance); err != nil {
			return err
		}
	}
	for i := range s.Domains {
		it, err := store.GetOne(ctx, r.Store, store.DomainKey(s.Name(i)))
		d, decodeErr := store.Decode[model.Domain](it)
		if err := errors.Join(err, decodeErr); err != nil {
			return err
		}
		if want := calendar.AddYears(calendar.AddYears(d.Created, 1), 1); !d.Expires.Equal(want) || billed[d.Name] != s.Sponsor(i) {
			return fmt.Errorf("%s expires at %v and is billed to %q; want %v and %s", s.Name(i), d.Expires, billed[d.Name], want, s.Sponsor(i))
		}
	}
	return nil
}
