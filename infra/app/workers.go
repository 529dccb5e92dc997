package app

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/mail/bounce"
	"dpnic/core/mail/outbox"
	"dpnic/core/store"
	"dpnic/core/store/queue"
	"dpnic/infra/aws/dynamo"
)

// MailWork runs the accepted requests, and the follow-ups that any command left. An event
// with no records is the scheduled sweep.
func (a *App) MailWork(ctx context.Context, event events.DynamoDBEvent) (events.DynamoDBEventResponse, error) {
	if len(event.Records) == 0 {
		a.measureQueues(ctx, InboxAge, store.Inbox)
	}
	return a.answer(ctx, event, []store.Queue{store.Inbox, store.FollowUps}, a.robot.Inbox(), a.Registry.FollowUps(a.Wall, a.Log))
}

// Notify sends the letters that wait. An event with no records is the scheduled sweep.
func (a *App) Notify(ctx context.Context, event events.DynamoDBEvent) (events.DynamoDBEventResponse, error) {
	if len(event.Records) == 0 {
		a.measureQueues(ctx, OutboxAge, store.Outbox)
	}
	courier := outbox.Courier{From: a.Config.Mail.Robot, Blobs: a.MailBlobs, Sender: bounce.Sender{Next: a.Sender, Store: a.Store, Wall: a.Wall}}
	return a.answer(ctx, event, []store.Queue{store.Outbox}, &queue.Worker[outbox.Letter]{
		Store: a.Store, Clock: a.Wall, Log: a.Log, Queue: store.Outbox, Handle: courier.Deliver,
	})
}

// answer drains the queues if an event may mean work in them. That is all that
// is taken from the stream, so its duplicates and order do not matter.
//
// It reports the records that are malformed, and those whose drain failed.
// Lambda delivers them again, and in the end names them in the failure queue.
func (a *App) answer(ctx context.Context, event events.DynamoDBEvent, queues []store.Queue, workers ...drainer) (events.DynamoDBEventResponse, error) {
	response := events.DynamoDBEventResponse{BatchItemFailures: []events.DynamoDBBatchItemFailure{}}
	if len(event.Records) == 0 {
		return response, a.drain(ctx, workers...)
	}
	wakes := func(r events.DynamoDBEventRecord) bool {
		return r.EventName != string(events.DynamoDBOperationTypeRemove) &&
			slices.ContainsFunc(queues, func(q store.Queue) bool { return store.TasksPart(q) == partOf(r) })
	}
	var drainErr error
	if slices.ContainsFunc(event.Records, wakes) {
		drainErr = a.drain(ctx, workers...)
	}
	var failure error
	for _, r := range event.Records {
		switch {
		case drainErr != nil && wakes(r):
			failure = drainErr
		case partOf(r) == "":
			failure = cmp.Or(failure, errMalformedRecord)
		default:
			continue
		}
		if r.Change.SequenceNumber == "" {
			return response, failure // The record cannot be identified, so the whole batch fails.
		}
		response.BatchItemFailures = append(response.BatchItemFailures, events.DynamoDBBatchItemFailure{ItemIdentifier: r.Change.SequenceNumber})
	}
	if failure != nil {
		a.Log.ErrorContext(ctx, "stream records failed", "records", len(response.BatchItemFailures), "error", failure)
	}
	return response, nil
}

var errMalformedRecord = errors.New("a stream record has no partition key")

// partOf returns a record's partition key, or "" if it has none.
func partOf(r events.DynamoDBEventRecord) string {
	if part := r.Change.Keys[dynamo.AttrPart]; part.DataType() == events.DataTypeString {
		return part.String()
	}
	return ""
}

const (
	// maxShortWait, added to ReorderWindow, is the longest that a handler waits for a task. A longer
	// one is a back-off or a pause, which the sweep ends.
	maxShortWait = 2 * time.Second
	// maxWaiting bounds the sum of the waits. Tasks that come meanwhile have
	// wake-ups of their own, and a lease's holder looks again when it lets go.
	maxWaiting = 10 * time.Second
	// workTime must remain after a wait for the wait to be of use.
	workTime = 5 * time.Second
)

// errUnfinished makes Lambda deliver the wake-up again.
var errUnfinished = errors.New("out of time, with tasks that are due or nearly so")

type drainer interface {
	Drain(context.Context) (wait time.Duration, err error)
}

// drain works until no task is due, or will be after a short wait. The stream brings no
// second record when a task's delay ends, or when a lease comes free.
func (a *App) drain(ctx context.Context, workers ...drainer) error {
	for waited := time.Duration(0); ; {
		wait, err := drainEach(ctx, workers)
		if err != nil || wait == 0 || wait > a.ReorderWindow+maxShortWait || waited >= a.ReorderWindow+maxWaiting {
			return err
		}
		if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) < wait+workTime {
			return errUnfinished
		}
		if err := a.Sleep(ctx, wait); err != nil {
			return err
		}
		waited += wait
	}
}

// drainEach returns the shortest wait of the workers that have tasks left.
func drainEach(ctx context.Context, workers []drainer) (soonest time.Duration, err error) {
	for _, w := range workers {
		wait, failure := w.Drain(ctx)
		err = errors.Join(err, failure)
		if wait > 0 && (soonest == 0 || wait < soonest) {
			soonest = wait
		}
	}
	return soonest, err
}
