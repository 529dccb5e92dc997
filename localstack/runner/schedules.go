package runner

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"dpnic/infra/app"
	"dpnic/localstack/template"
)

// KeepSchedules calls the functions at the template's times until ctx ends.
func (r *Runner) KeepSchedules(ctx context.Context) error {
	return r.each(ctx, template.ScheduleEvent, func(ctx context.Context, function string, e template.Event) error {
		s := e.Properties.Schedule
		// The registry knows what its own expressions mean, so none is parsed here.
		i := slices.IndexFunc(app.Schedules, func(known app.Schedule) bool { return known.Expression() == s.ScheduleExpression })
		if i < 0 {
			return fmt.Errorf("the schedule of %s, %q, is not in app.Schedules", function, s.ScheduleExpression)
		}
		for due := range app.Schedules[i].Calls(ctx, app.SystemClock{}, nil) {
			if err := r.fire(ctx, function, s, due); err != nil && ctx.Err() == nil {
				r.Log.Error("a scheduled event was lost", "function", function, "error", err)
			}
		}
		return nil
	})
}

// Fire sends a function its schedule's event now.
func (r *Runner) Fire(ctx context.Context, function string) error {
	for _, e := range r.Template.Functions[function].Events {
		if e.Type == template.ScheduleEvent {
			return r.fire(ctx, function, e.Properties.Schedule, time.Now())
		}
	}
	return fmt.Errorf("the template gives %s no schedule", function)
}

func (r *Runner) fire(ctx context.Context, function string, s template.Schedule, due time.Time) error {
	if s.Input != "" {
		return r.Send(ctx, function, []byte(s.Input))
	}
	scheduled := app.ScheduledEvent(template.ARN("scheduler", "schedule/default/"+s.Name), due)
	scheduled.AccountID, scheduled.Region = template.Account, template.Region
	event, err := json.Marshal(scheduled)
	if err != nil {
		return err
	}
	return r.Send(ctx, function, event)
}
