package doctor

import (
	"context"
	"errors"
	"fmt"
	"time"

	"dpnic/core/billing"
	"dpnic/core/jobs/zone"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
	"dpnic/core/store/blob"
	"dpnic/core/store/queue"
	"dpnic/infra/app"
)

// zoneGrace is how long a scheduled build has to finish.
const zoneGrace = 30 * time.Minute

// doctor reads as the operator does, so maintenance does not stop it.
var doctor = model.OperatorActor("doctor", model.ChannelCLI)

// Registry runs the checks of what any registry stores.
func Registry(ctx context.Context, a *app.App) (r Report) {
	for _, z := range a.Config.Zones {
		r = append(r, prices(ctx, a, z.Name), zoneAge(ctx, a, z.Name))
	}
	for _, q := range queue.All {
		r = append(r, failedTasks(ctx, a, q))
	}
	return append(r, purge(ctx, a), maintenance(ctx, a))
}

func prices(ctx context.Context, a *app.App, name names.Zone) Finding {
	c := check("prices " + name)
	switch p, err := a.Registry.Prices(ctx, doctor, name); {
	case refusal.KindOf(err) == refusal.AgainstPolicy:
		command := "dpnic prices set " + string(name)
		for _, price := range billing.Table {
			command += fmt.Sprintf(" --%s AMOUNT", price.Name)
		}
		return c.fail("none are set, so nothing can be bought", "Run '"+command+"'.")
	case err != nil:
		return c.unchecked(err)
	default:
		return c.ok("%s", p)
	}
}

func zoneAge(ctx context.Context, a *app.App, name names.Zone) Finding {
	c := check("zone " + name)
	const build = "Run 'dpnic run zone'."
	state, err := zone.ReadState(ctx, a.Store, name)
	if err != nil {
		return c.unchecked(err)
	}
	if state.Published.IsZero() {
		return c.fail("it has never been built", build)
	}
	file, err := a.ZoneBlobs.Open(ctx, zone.CurrentKey(name))
	if errors.Is(err, blob.ErrNotFound) {
		return c.fail(string(zone.CurrentKey(name))+" is gone", build)
	} else if err != nil {
		return c.unchecked(err)
	}
	_ = file.Close() // It was only opened.
	built := fmt.Sprintf("serial %d, built %s", state.Serial, calendar.Format(state.Published))
	if due := app.ZoneSchedule.Next(state.Published); a.Clock.Now().Sub(due) > zoneGrace {
		return c.fail(built+"; the build of "+calendar.Format(due)+" is missing", build+" If that works, look in the log for why the schedule did not.")
	}
	return c.ok("%s", built)
}

func failedTasks(ctx context.Context, a *app.App, q store.Queue) Finding {
	c := check("queue " + q)
	switch status, err := queue.Inspect(ctx, a.Store, q); {
	case err != nil:
		return c.unchecked(err)
	case status.Failed > 0:
		return c.fail(fmt.Sprintf("tasks given up: %d", status.Failed), fmt.Sprintf("Read 'dpnic queue show %s', mend the cause, and run 'dpnic queue retry %[1]s'.", q))
	default:
		return c.ok("%d waiting, none given up", status.Waiting)
	}
}

func purge(ctx context.Context, a *app.App) Finding {
	const c check = "purge"
	switch guard, err := a.Registry.PurgeGuard(ctx); {
	case err != nil:
		return c.unchecked(err)
	case !guard.Stopped.IsZero():
		return c.fail("stopped since "+calendar.Format(guard.Stopped), "Read 'dpnic run lifecycle --dry-run', then run 'dpnic run lifecycle --confirm-purge'.")
	}
	return c.ok("not stopped")
}

func maintenance(ctx context.Context, a *app.App) Finding {
	const c check = "maintenance"
	switch m, err := a.Registry.Maintenance(ctx, doctor); {
	case err != nil:
		return c.unchecked(err)
	case m.On:
		return c.fail(fmt.Sprintf("closed since %s, by %s", calendar.Format(m.Since), m.Operator), "When the work is done, run 'dpnic maintenance off'.")
	}
	return c.ok("the registry is open")
}
