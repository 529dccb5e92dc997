package runner

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/infra/app"
	"dpnic/localstack/template"
)

// longestNap bounds a sleep, whose timer does not notice a suspended machine.
const longestNap = time.Minute

// KeepSchedules calls the functions at the template's times until ctx ends.
func (r *Runner) KeepSchedules(ctx context.Context) error {
	return r.each(ctx, template.ScheduleEvent, func(ctx context.Context, function string, e template.Event) error {
		s := e.Properties.Schedule
		// The registry knows what its own expressions mean, so none is parsed here.
		i := slices.IndexFunc(app.Schedules, func(known app.Schedule) bool { return known.Expression() == s.ScheduleExpression })
		if i < 0 {
			return fmt.Errorf("the schedule of %s, %q, is not in app.Schedules", function, s.ScheduleExpression)
		}
		timing := app.Schedules[i]
		for next := timing.First(time.Now().UTC()); sleep(ctx, min(time.Until(next), longestNap)); {
			now := time.Now().UTC()
			if now.Before(next) {
				continue
			}
			if err := r.fire(ctx, function, s); err != nil && ctx.Err() == nil {
				r.Log.Error("a scheduled event was lost", "function", function, "error", err)
			}
			next = timing.Next(now)
		}
		return nil
	})
}

// Fire sends a function its schedule's event now.
func (r *Runner) Fire(ctx context.Context, function string) error {
	for _, e := range r.Template.Functions[function].Events {
		if e.Type == template.ScheduleEvent {
			return r.fire(ctx, function, e.Properties.Schedule)
		}
	}
	return fmt.Errorf("the template gives %s no schedule", function)
}

func (r *Runner) fire(ctx context.Context, function string, s template.Schedule) error {
	if s.Input != "" {
		return r.Send(ctx, function, []byte(s.Input))
	}
	event, err := json.Marshal(events.EventBridgeEvent{
		Version: "0", ID: rand.Text(), DetailType: "Scheduled Event", Source: "aws.scheduler",
		AccountID: template.Account, Region: template.Region, Time: time.Now().UTC(),
		Resources: []string{template.ARN("scheduler", "schedule/default/"+s.Name)}, Detail: []byte(`"{}"`),
	})
	if err != nil {
		return err
	}
	return r.Send(ctx, function, event)
}
