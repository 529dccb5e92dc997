package local

import (
	"context"
	"crypto/rand"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/jobs/zone"
	"dpnic/infra/app"
)

// longestNap bounds a sleep, whose timer notices neither a suspended machine nor a corrected clock.
const longestNap = time.Minute

// schedule plays EventBridge Scheduler until ctx ends. Each handler runs apart,
// so that a long life cycle does not delay the zone.
func (r *Registry) schedule(ctx context.Context) {
	var running sync.WaitGroup
	running.Go(func() { keepSchedule(ctx, r.Parts, app.ZoneSchedule, r.ZoneBuild) })
	running.Go(func() { keepSchedule(ctx, r.Parts, app.LifecycleSchedule, r.Lifecycle) })
	running.Wait()
}

// keepSchedule calls a handler by the wall clock. Calls that fall due while it
// cannot make them become one.
func keepSchedule[T any](ctx context.Context, p app.Parts, s app.Schedule, handle func(context.Context, events.EventBridgeEvent) (T, error)) {
	for next := s.First(p.Wall.Now()); ctx.Err() == nil; {
		now := p.Wall.Now()
		if now.Before(next) {
			if sooner := s.Next(now); sooner.Before(next) {
				next = sooner // The clock was set back.
			}
			_ = p.Sleep(ctx, min(next.Sub(now), longestNap)) // It fails only when ctx ends.
			continue
		}
		if _, err := handle(ctx, scheduled(s, next)); err != nil && ctx.Err() == nil {
			p.Log.Error("a handler failed", "handler", s.Function, "error", err)
		}
		next = s.Next(now)
	}
}

func scheduled(s app.Schedule, at time.Time) events.EventBridgeEvent {
	return events.EventBridgeEvent{
		Version: "0", ID: rand.Text(), DetailType: "Scheduled Event", Source: "aws.scheduler",
		Time: at.UTC(), Resources: []string{"dpnic-" + s.Function}, Detail: []byte(`"{}"`),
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
