package doctor

import (
	"context"
	"fmt"
	"time"

	"dpnic/core/store"
	"dpnic/core/store/queue"
	"dpnic/infra/app"
)

const (
	// longestWait is more than a night's notices take to send.
	longestWait = time.Hour
	// manyRetrying tells a relay that is down from a few recipients that defer their mail.
	manyRetrying = 10
)

func tasks(ctx context.Context, a *app.App, q store.Queue) Finding {
	c := check("queue " + q)
	status, err := queue.Inspect(ctx, a.Store, q)
	if err != nil {
		return c.unchecked(err)
	}
	age := status.Age(a.Wall.Now()).Round(time.Second)
	waiting := fmt.Sprintf("%d waiting, the oldest for %s", status.Waiting, age)
	failing := fmt.Sprintf("%s; %d have failed and will be tried again; the last error: %s", waiting, status.Retrying, status.LastError)
	retry := fmt.Sprintf("Read 'dpnic queue show %s', mend the cause, and run 'dpnic queue retry %[1]s'.", q)
	switch {
	case status.Failed > 0:
		return c.fail(fmt.Sprintf("tasks given up: %d; the last error: %s", status.Failed, status.LastError), retry)
	case status.Retrying >= manyRetrying, status.Retrying > 0 && age > longestWait:
		return c.fail(failing, retry)
	case age > longestWait:
		return c.fail(waiting, "Check that 'dpnic serve' runs, or on AWS the functions, and read the log.")
	case status.Retrying > 0:
		return c.warn(failing, retry)
	}
	return c.ok("%d waiting, none given up", status.Waiting)
}
