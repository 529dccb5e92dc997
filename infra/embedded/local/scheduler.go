package local

import (
	"context"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/jobs/zone"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/infra/app"
)

// schedule plays EventBridge Scheduler until ctx ends. Each handler runs apart,
// so that a long life cycle does not delay the zone.
func (r *Registry) schedule(ctx context.Context) {
	var running sync.WaitGroup
	running.Go(func() { keepSchedule(ctx, r.Parts, r.Wall, app.ZoneSchedule, r.ZoneBuild) })
	running.Go(func() { keepSchedule(ctx, r.Parts, inPhase{r.Wall, r.Clock}, app.LifecycleSchedule, r.Lifecycle) })
	running.Wait()
}

// inPhase is the wall clock, shifted by less than the life cycle's interval so
// that its whole ten minutes are those of a demo's moved clock.
type inPhase struct{ wall, moved calendar.Clock }

func (c inPhase) Now() time.Time {
	now := c.wall.Now()
	return now.Add(c.moved.Now().Sub(now) % model.PurgeInterval)
}

// keepSchedule calls a handler by a clock, and logs its failures.
func keepSchedule[T any](ctx context.Context, p app.Parts, clock calendar.Clock, s app.Schedule, handle func(context.Context, events.EventBridgeEvent) (T, error)) {
	for due := range s.Calls(ctx, clock, p.Sleep) {
		if _, err := handle(ctx, app.ScheduledEvent("dpnic-"+s.Function, due)); err != nil && ctx.Err() == nil {
			p.Log.Error("a handler failed", "handler", s.Function, "error", err)
		}
	}
}

// missedZoneBuild reports whether a zone has no file, or one from before its
// last scheduled build. It goes by the file's time, since the store's is a
// demo's moved one.
func (r *Registry) missedZoneBuild() bool {
	return slices.ContainsFunc(r.Config.Zones, func(z zone.Config) bool {
		file, err := os.Stat(r.path(ZonesDir, string(zone.CurrentKey(z.Name))))
		return err != nil || !app.ZoneSchedule.Next(file.ModTime()).After(r.Wall.Now())
	})
}
