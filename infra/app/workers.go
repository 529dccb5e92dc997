package app

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/outbox"
	"dpnic/core/queue"
	"dpnic/core/store"
	"dpnic/infra/dynamo"
)

// MailWork runs the accepted requests, and the chores that any command left.
// An event with no records is the scheduled sweep.
func (a *App) MailWork(ctx context.Context, event events.DynamoDBEvent) error {
	if !wakes(event, store.Inbox, store.Chores) {
		return nil
	}
	return a.drain(ctx, a.robot.Inbox(), a.Registry.Chores(a.Wall, a.Log))
}

// Notify sends the letters that wait. An event with no records is the scheduled sweep.
func (a *App) Notify(ctx context.Context, event events.DynamoDBEvent) error {
	if !wakes(event, store.Outbox) {
		return nil
	}
	courier := outbox.Courier{From: a.Config.Mail.Robot, Blobs: a.MailBlobs, Sender: a.Sender}
	return a.drain(ctx, &queue.Worker[outbox.Letter]{
		Store: a.Store, Clock: a.Wall, Log: a.Log, Queue: store.Outbox, Handle: courier.Deliver,
	})
}

// wakes reports whether an event may mean work in one of the queues. That is
// all that is taken from the stream, so its duplicates and order do not matter.
func wakes(event events.DynamoDBEvent, queues ...store.Queue) bool {
	return len(event.Records) == 0 || slices.ContainsFunc(event.Records, func(r events.DynamoDBEventRecord) bool {
		part := r.Change.Keys[dynamo.AttrPart]
		return r.EventName != string(events.DynamoDBOperationTypeRemove) && part.DataType() == events.DataTypeString &&
			slices.ContainsFunc(queues, func(q store.Queue) bool { return store.TasksPart(q) == part.String() })
	})
}

const (
	// moment, added to the settling delay, is the longest wait that a handler
	// sits out. A longer one is a back-off or a pause, which the sweep ends.
	moment = 2 * time.Second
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

// drain works until nothing is due or a moment from it. The stream brings no
// second record when a task's delay ends, or when a lease comes free.
func (a *App) drain(ctx context.Context, workers ...drainer) error {
	for waited := time.Duration(0); ; {
		wait, err := drainEach(ctx, workers)
		if err != nil || wait == 0 || wait > a.Settle+moment || waited >= a.Settle+maxWaiting {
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
