package app_test

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/store"
	"dpnic/core/store/blob"
	"dpnic/infra/aws/dynamo"
	"dpnic/infra/testing/fixture"
	"dpnic/infra/testing/localtest"
)

func TestTheSampleEventsTakeAMailToTheZone(t *testing.T) {
	r, ctx := newFixture(t), t.Context()
	r.accept()
	r.handled(r.app.MailWork(ctx, sample[events.DynamoDBEvent](t, "mailwork")))
	if r.sleeping != reorderWindow {
		t.Errorf("the worker waited %v, want the settling delay of %v", r.sleeping, reorderWindow)
	}
	r.handled(r.app.Notify(ctx, sample[events.DynamoDBEvent](t, "notify")))
	localtest.Expect(t, r.sent, "ACCEPTED: ADD lypa.dp.ua", "DOMAIN CREATED: lypa.dp.ua")

	results, err := r.app.ZoneBuild(ctx, sample[events.EventBridgeEvent](t, "zonebuild"))
	if err != nil || len(results) != 1 || results[0].Domains != 1 {
		t.Fatalf("results %+v, error %v", results, err)
	}
	object, err := r.app.ZoneBlobs.Open(ctx, "dp.ua.zone")
	r.Must(err)
	defer func() { _ = object.Close() }()
	published, err := io.ReadAll(object)
	r.Must(err)
	localtest.ExpectDelegation(t, string(published), "lypa.dp.ua")
}

func TestDuplicateEventsRunAndBillOnce(t *testing.T) {
	r := newFixture(t)
	event := r.arrive(fixture.Password)
	for range 2 { // before the request has run, and after
		r.Must(r.app.MailIn(t.Context(), event))
		r.Must(r.app.MailIn(t.Context(), event))
		r.wake(sweep)
		r.wake(sweep)
	}
	localtest.Expect(t, r.sent, "ACCEPTED", "DOMAIN CREATED")
	if got, want := r.Money(fixture.Alpha), fixture.Funds-fixture.CreatePrice; got != want {
		t.Errorf("the balance is %v, want %v", got, want)
	}
}

func TestOnlyNewWorkInItsOwnQueuesWakesAHandler(t *testing.T) {
	for _, c := range []struct {
		name, change, part string
		runs, sends        bool
	}{
		{"a request", "INSERT", store.TasksPart(store.Inbox), true, false},
		{"a changed request", "MODIFY", store.TasksPart(store.Inbox), true, false},
		{"a follow-up", "INSERT", store.TasksPart(store.FollowUps), true, false},
		{"a letter", "INSERT", store.TasksPart(store.Outbox), false, true},
		{"a finished request", "REMOVE", store.TasksPart(store.Inbox), false, false},
		{"a sent letter", "REMOVE", store.TasksPart(store.Outbox), false, false},
		{"a failure", "INSERT", store.FailuresPart(store.Inbox), false, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newFixture(t)
			r.accept()
			record := events.DynamoDBEventRecord{EventName: c.change}
			record.Change.Keys = map[string]events.DynamoDBAttributeValue{dynamo.AttrPart: events.NewStringAttribute(c.part)}
			r.wake(events.DynamoDBEvent{Records: []events.DynamoDBEventRecord{record}})
			if runs, sends := r.registered(), len(r.sent) > 0; runs != c.runs || sends != c.sends {
				t.Errorf("ran %t and sent %t, want %t and %t", runs, sends, c.runs, c.sends)
			}
		})
	}
}

func TestTheSweepEndsABackOffThatNoHandlerSitsOut(t *testing.T) {
	r := newFixture(t)
	r.accept()
	r.sendErr = errors.New("the mail system is down")
	r.handled(r.app.Notify(t.Context(), sample[events.DynamoDBEvent](t, "notify")))
	if r.sleeping != 0 {
		t.Errorf("the handler waited %v", r.sleeping)
	}
	r.sendErr = nil
	r.Time.Advance(time.Minute)
	r.handled(r.app.Notify(t.Context(), sample[events.DynamoDBEvent](t, "sweep")))
	localtest.Expect(t, r.sent, "ACCEPTED")
}

func TestAHandlerWithNoTimeToWaitAsksForItsEventAgain(t *testing.T) {
	r := newFixture(t)
	r.accept()
	ctx, cancel := context.WithTimeout(t.Context(), 6*time.Second)
	defer cancel()
	if _, err := r.app.MailWork(ctx, sweep); err == nil || !strings.Contains(err.Error(), "out of time") || r.registered() {
		t.Fatalf("error %v, registered %t", err, r.registered())
	}
	if r.wake(sweep); !r.registered() {
		t.Error("the second delivery did not run the request")
	}
}

func TestMailIsRoutedByItsEnvelope(t *testing.T) {
	for recipient, want := range map[string]bool{"Auto-DBM@DP.UA": true, "info@dp.ua": false} {
		r := newFixture(t)
		event := r.arrive(fixture.Password)
		event.Records[0].SES.Receipt.Recipients = []string{recipient}
		r.Must(r.app.MailIn(t.Context(), event))
		if r.wake(sweep); r.registered() != want {
			t.Errorf("mail for %s: registered %t, want %t", recipient, !want, want)
		}
	}
}

func TestOnlyAVerdictOfPassEarnsAStrangerAnAnswer(t *testing.T) {
	for spf, want := range map[string][]string{"PASS": {"ERROR"}, "GRAY": nil, "PROCESSING_FAILED": nil, "FAIL": nil} {
		t.Run(spf, func(t *testing.T) {
			r := newFixture(t)
			event := r.arrive("not-the-password")
			event.Records[0].SES.Receipt.SPFVerdict.Status = spf
			r.Must(r.app.MailIn(t.Context(), event))
			r.wake(sweep)
			localtest.Expect(t, r.sent, want...)
		})
	}
}

func TestAMissingMessageFailsItsEventButNotTheOtherRecords(t *testing.T) {
	r := newFixture(t)
	event := r.arrive(fixture.Password)
	event.Records = append(event.Records, event.Records[0])
	event.Records[0].SES.Mail.MessageID = "missing"
	if err := r.app.MailIn(t.Context(), event); !errors.Is(err, blob.ErrNotFound) {
		t.Errorf("error %v, want ErrNotFound", err)
	}
	if r.wake(sweep); !r.registered() {
		t.Error("the second record was dropped")
	}
}
