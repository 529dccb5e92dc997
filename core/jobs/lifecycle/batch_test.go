package lifecycle_test

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"dpnic/core/jobs/lifecycle"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

// grouped is a watched store that offers to share syncs.
type grouped struct{ *watched }

func (grouped) GroupSize() int { return 64 }

// renewing returns a registry with n of Alpha's domains that renew themselves.
func renewing(t testing.TB, n int) *fixture.Fixture {
	b := fixture.New(t, policy.DPUA)
	for _, name := range register(b, "d", n) {
		b.PlantStatus(name, model.ClientAutoRenew)
	}
	return b
}

func TestTheSameDomainsGetTheLastMoneyInBatchesAsOneByOne(t *testing.T) {
	t.Parallel()
	const domains = 20
	start := renewing(t, domains)
	for _, c := range []struct{ days, affordable int }{{330, 0}, {330, 7}, {330, 19}, {330, 20}, {700, 7}, {700, 27}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			after := func(job func(*fixture.Fixture) *lifecycle.Job) map[string]string {
				b := fork(t, start)
				b.SetMoney(alpha, model.Money(c.affordable)*fixture.RenewPrice)
				pass(b, c.days)
				_, err := job(b).Run(t.Context())
				b.Must(err)
				return outcome(b, store.Ledgers, store.Polls)
			}
			same(t,
				after(func(b *fixture.Fixture) *lifecycle.Job { return jobOn(b, b.Store) }),
				after(func(b *fixture.Fixture) *lifecycle.Job { return jobOn(b, &watched{Store: b.Store}) }))
		})
	}
}

func TestRenewalsThatCanAllBePaidAreCommittedTogether(t *testing.T) {
	t.Parallel()
	const domains = 10
	b := renewing(t, domains)
	pass(b, 330)
	var arrived atomic.Int32
	all := make(chan struct{})
	report, err := jobOn(b, grouped{&watched{Store: b.Store, commit: func(_ []store.Write, apply func() error) error {
		if arrived.Add(1) == domains {
			close(all)
		}
		select {
		case <-all:
			return apply()
		case <-time.After(time.Minute):
			return errors.Join(store.ErrLimit, errors.New("the others did not come"))
		}
	}}}).Run(t.Context())
	if err != nil || report.Steps[policy.RenewEarly] != domains {
		t.Fatalf("%+v, %v", report, err)
	}
}

func TestAStoreThatSharesNoSyncsGetsOneCommitAtATime(t *testing.T) {
	t.Parallel()
	b := renewing(t, 10)
	pass(b, 330)
	var underWay atomic.Int32
	report, err := jobOn(b, &watched{Store: b.Store, commit: func(_ []store.Write, apply func() error) error {
		defer underWay.Add(-1)
		if underWay.Add(1) > 1 {
			t.Error("two commits overlap")
		}
		return apply()
	}}).Run(t.Context())
	if err != nil || report.Steps[policy.RenewEarly] != 10 {
		t.Fatalf("%+v, %v", report, err)
	}
}

func TestNoStepOvertakesADeletionThatFellDueBeforeIt(t *testing.T) {
	t.Parallel()
	b := fixture.New(t, policy.DPUA)
	early := store.DomainKey(register(b, "early", 1)[0])
	pass(b, 40)
	late := store.DomainKey(register(b, "late", 1)[0])
	pass(b, 380) // The first has expired and been deleted, and then the second has expired.
	var (
		mu    sync.Mutex
		order []store.Key
	)
	_, err := jobOn(b, grouped{&watched{Store: b.Store, commit: func(writes []store.Write, apply func() error) error {
		mu.Lock()
		defer mu.Unlock()
		for _, w := range writes {
			if w.Key.Family() == store.Domains && w.Body != nil {
				order = append(order, w.Key)
			}
		}
		return apply()
	}}}).Run(t.Context())
	if want := []store.Key{early, early, late}; err != nil || !slices.Equal(order, want) {
		t.Fatalf("got %v and %v, want %v", order, err, want)
	}
}
