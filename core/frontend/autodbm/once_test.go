package autodbm_test

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/iotest"
	"time"

	"dpnic/core/model"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

func renewing(t *testing.T) (*robotFixture, mail) {
	t.Helper()
	g := newFixture(t)
	g.NewDomain(alpha, lypa)
	return g, g.request(alpha, "RENEW lypa.dp.ua", lypaLine)
}

func (g *robotFixture) billedRenewals(n model.Money) {
	g.T.Helper()
	g.same(fixture.Funds-fixture.CreatePrice-n*fixture.RenewPrice, g.Money(alpha))
}

func TestACopyIsNeitherRunNorAnswered(t *testing.T) {
	g, m := renewing(t)
	g.expect(g.receive(m), "ACCEPTED")
	g.expect(g.receive(m))
	g.expect(g.work(), "DOMAIN RENEWED")

	g.Time.Advance(100 * 24 * time.Hour)
	g.expect(g.send(m))
	g.expect(g.send(m.resent()))
	g.expect(g.send(m.resent().replacing("\n", " \r\n").replacing("domain: ", "Domain:\t")))
	g.expect(g.send(m.resent().replacing(fixture.Password, "since-changed")))
	g.billedRenewals(1)
}

func TestCopiesThatArriveTogetherRunOnce(t *testing.T) {
	g, m := renewing(t)
	var wg sync.WaitGroup
	for range 8 {
		m = m.resent()
		d := m.delivery()
		wg.Go(func() {
			if err := g.robot.Receive(t.Context(), d); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	g.expect(g.Letters(), "ACCEPTED")
	g.expect(g.work(), "DOMAIN RENEWED")
	g.billedRenewals(1)
}

func TestAnotherMessageIDBodyOrRegistrarIsAnotherRequest(t *testing.T) {
	g, m := renewing(t)
	g.succeeds(m, "DOMAIN RENEWED")
	g.succeeds(m.resent().with("Message-ID", "<other@office.example>"), "DOMAIN RENEWED")
	g.succeeds(m.resent().replacing("source:", "expires: 2030-01-15\nsource:"), "DOMAIN RENEWED")
	g.fails(m.resent().with("Subject", "[dp.beta] RENEW lypa.dp.ua").replacing("dp.alpha", "dp.beta"), "belongs to dp.alpha")
	g.billedRenewals(3)
}

func TestWithNoMessageIDTheDateAndThenTheDeliveryIdentify(t *testing.T) {
	g, m := renewing(t)
	m = m.with("Message-ID")
	g.succeeds(m, "DOMAIN RENEWED")
	g.expect(g.send(m.resent()))
	g.succeeds(m.resent().with("Subject", "[dp.alpha] INFO lypa.dp.ua"), "DOMAIN INFO")
	g.succeeds(m.resent().with("Date", "15 Jan 2027 10:00:01 +0000"), "DOMAIN RENEWED")

	m = m.with("Date")
	g.succeeds(m, "DOMAIN RENEWED")
	g.expect(g.send(m))
	g.succeeds(m.resent(), "DOMAIN RENEWED")
	g.billedRenewals(4)
}

func TestAnErrorIsSentOnceAndACorrectedCopyRuns(t *testing.T) {
	g, m := renewing(t)
	wrong := m.replacing(fixture.Password, "mistyped")
	g.errs(wrong, "could not be authenticated")
	g.expect(g.send(wrong))
	g.succeeds(m.resent(), "DOMAIN RENEWED")
}

// workAgain runs the inbox, then puts its tasks back, as if the worker had
// died before removing them, and checks that nothing more comes of them.
func (g *robotFixture) workAgain(outcome string, between func()) {
	g.T.Helper()
	tasks, err := store.Collect(g.Store.Query(g.T.Context(), store.Queues, store.Range{Part: store.TasksPart(store.Inbox)}))
	g.Must(err)
	g.expect(g.work(), outcome)
	between()
	for _, it := range tasks {
		g.Must(g.Store.Commit(g.T.Context(), store.Write{Key: it.Key, Body: &it.Body}))
	}
	g.expect(g.work())
}

func TestATaskThatRunsAgainHasNoSecondOutcome(t *testing.T) {
	g, m := renewing(t)
	g.receive(m)
	g.workAgain("DOMAIN RENEWED", func() {})
	g.billedRenewals(1)

	g.receive(g.balanceRequest())
	g.workAgain("COMMAND", func() {})

	g.SetMoney(alpha, 0)
	g.receive(g.request(alpha, "RENEW lypa.dp.ua", lypaLine))
	g.workAgain("FAILURE", func() { g.SetMoney(alpha, fixture.Funds) })
	g.same(fixture.Funds, g.Money(alpha))
}

func TestRequestsSettleAndRunInOrderOfArrival(t *testing.T) {
	g := newFixture(t)
	g.robot.ReorderWindow = 5 * time.Second
	contact := g.request(alpha, "ADD olha", olhaFields)
	g.Time.Advance(time.Second)
	g.expect(g.send(g.request(alpha, "ADD lypa.dp.ua", lypaFields+"registrant: olha\n")), "ACCEPTED")
	g.expect(g.send(g.request(alpha, "RENEW lypa.dp.ua", lypaLine)), "ACCEPTED")
	g.expect(g.send(contact), "ACCEPTED")

	g.Time.Advance(4 * time.Second)
	g.expect(g.work(), "CONTACT CREATED")
	g.Time.Advance(time.Second)
	g.expect(g.work(), "DOMAIN CREATED", "DOMAIN RENEWED")
}

func TestMaintenanceHoldsRequestsWithoutFailingThem(t *testing.T) {
	g, m := renewing(t)
	g.Must(g.SetMaintenance(t.Context(), fixture.Operator, true))
	g.expect(g.send(m), "ACCEPTED")
	for range 20 {
		g.Time.Advance(time.Hour)
		g.expect(g.work())
	}
	g.Must(g.SetMaintenance(t.Context(), fixture.Operator, false))
	g.expect(g.work(), "DOMAIN RENEWED")
}

var errOutage = errors.New("the store is down")

// outage is a store that cannot read one family of items.
type outage struct {
	store.Store
	family store.Family
}

func (o outage) Get(ctx context.Context, keys ...store.Key) ([]store.Item, error) {
	if slices.ContainsFunc(keys, func(k store.Key) bool { return k.Family() == o.family }) {
		return nil, errOutage
	}
	return o.Store.Get(ctx, keys...)
}

func TestGivingUpSendsAFailureAndFreesTheQueue(t *testing.T) {
	g, m := renewing(t)
	g.robot.Registry = registry.New(g.Policy(), outage{g.Store, store.Domains}, g.Blobs, g.Time)
	g.expect(g.send(m), "ACCEPTED")
	g.expect(g.send(g.balanceRequest()), "ACCEPTED")
	letters := g.work()
	for n := 0; len(letters) == 0 && n < 20; n++ {
		g.Time.Advance(time.Hour)
		letters = g.work()
	}
	g.expect(letters, "FAILURE: RENEW lypa.dp.ua", "COMMAND")
	g.billedRenewals(0)
}

func TestAFaultAsksForAnotherDeliveryAndSendsNoError(t *testing.T) {
	g, m := renewing(t)
	unreadable := m.delivery()
	unreadable.Content = iotest.ErrReader(errOutage)
	if err := g.robot.Receive(t.Context(), unreadable); !errors.Is(err, errOutage) {
		t.Errorf("an unreadable message gave %v", err)
	}
	g.robot.Registry = registry.New(g.Policy(), outage{g.Store, store.Registrars}, g.Blobs, g.Time)
	if err := g.robot.Receive(t.Context(), m.delivery()); !errors.Is(err, errOutage) {
		t.Errorf("an unreadable registrar gave %v", err)
	}
	g.robot.Registry = g.Registry
	g.succeeds(m, "DOMAIN RENEWED")
}
