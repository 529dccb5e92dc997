package app_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/mail/outbox"
	"dpnic/core/store"
	"dpnic/core/store/blob"
	"dpnic/core/store/queue"
	"dpnic/infra/app"
	"dpnic/infra/aws/dynamo"
	"dpnic/infra/testing/localtest"
)

func TestATaskThatCannotBeDecodedFailsAndBlocksNothing(t *testing.T) {
	r, queues := newFixture(t), []store.Queue{store.Inbox, store.Outbox, store.FollowUps}
	for _, q := range queues {
		put, err := queue.Put(q, "0", []int{1})
		r.Must(err)
		r.Must(r.Store.Commit(t.Context(), put))
	}
	r.accept()
	r.wake(sweep)
	localtest.Expect(t, r.sent, "ACCEPTED", "DOMAIN CREATED")
	for _, q := range queues {
		if got := r.status(q); got.Waiting != 0 || got.Failed != 1 {
			t.Errorf("%s has %+v", q, got)
		}
	}
	r.metrics.Reset()
	r.handled(r.app.Notify(t.Context(), sweep))
	r.wantMetrics(map[app.Metric]int64{app.OutboxAge: 0, app.FailedTasks: 3})
}

func TestATaskThatPanicsFailsAndBlocksNothing(t *testing.T) {
	r, sent := newFixture(t), 0
	r.onSend = func(m outbox.Message) error {
		if strings.Contains(m.Subject, "ACCEPTED") {
			panic("poison")
		}
		sent++
		return nil
	}
	r.accept()
	if r.wake(sweep); sent != 1 {
		t.Errorf("%d letters got past it, want 1", sent)
	}
	for range 20 {
		r.Time.Advance(4 * time.Hour)
		r.wake(sweep)
	}
	if got := r.status(store.Outbox); got.Waiting != 0 || got.Failed != 1 || got.Failures[0].LastError != "panic: poison" {
		t.Errorf("the outbox has %+v", got)
	}
}

func TestAMalformedRecordIsReportedAloneAndBlocksNothing(t *testing.T) {
	for name, keys := range map[string]map[string]events.DynamoDBAttributeValue{
		"no keys": nil, "a number for a key": {dynamo.AttrPart: events.NewNumberAttribute("1")},
	} {
		r, event := newFixture(t), sample[events.DynamoDBEvent](t, "mailwork")
		r.accept()
		event.Records = append(event.Records, event.Records[0])
		event.Records[0].Change = events.DynamoDBStreamRecord{SequenceNumber: "7", Keys: keys}
		response, err := r.app.MailWork(t.Context(), event)
		if err != nil || fmt.Sprint(response.BatchItemFailures) != "[{7}]" || !r.registered() {
			t.Errorf("%s: %v, error %v, registered %t", name, response, err, r.registered())
		}
		event.Records[0].Change.SequenceNumber = ""
		if _, err := r.app.MailWork(t.Context(), event); err == nil {
			t.Errorf("%s: a record that cannot be named was taken", name)
		}
	}
}

func TestADrainThatFailsReportsItsRecords(t *testing.T) {
	r, event := newFixture(t), sample[events.DynamoDBEvent](t, "mailwork")
	r.accept()
	event.Records = append(sample[events.DynamoDBEvent](t, "notify").Records, event.Records...)
	r.app.Sleep = func(context.Context, time.Duration) error { return errors.New("interrupted") }
	response, err := r.app.MailWork(t.Context(), event)
	if failures := response.BatchItemFailures; err != nil || len(failures) != 1 || failures[0].ItemIdentifier != event.Records[1].Change.SequenceNumber {
		t.Errorf("%v, error %v", response, err)
	}
}

// The error is what makes Lambda move the event to the failure queue.
func TestMissingProxyMailFailsItsEventAndBlocksNothing(t *testing.T) {
	r := newFixture(t)
	event := sample[events.SimpleEmailEvent](t, "mailin-proxy")
	event.Records = append(event.Records, r.post(enquiry).Records...)
	if err := r.app.MailIn(t.Context(), event); !errors.Is(err, blob.ErrNotFound) || len(r.forwards()) != 1 {
		t.Errorf("error %v, or the second record was dropped", err)
	}
}
