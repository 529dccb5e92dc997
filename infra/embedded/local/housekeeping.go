package local

import (
	"context"
	"errors"
	"time"

	"dpnic/core/mail/outbox"
	"dpnic/core/store/blob"
	"dpnic/infra/app"
	"dpnic/infra/embedded/folder"
)

const (
	tidyEvery = time.Hour
	// keepFor is short because raw mail holds passwords, and letters auth codes.
	keepFor = 30 * 24 * time.Hour
)

// runHousekeeping does what DynamoDB's time to live and the buckets' expiry rules
// do on AWS, until ctx ends.
func (r *Registry) runHousekeeping(ctx context.Context) {
	for {
		if err := r.tidy(ctx, r.Wall.Now()); err != nil && ctx.Err() == nil {
			r.Log.Error("housekeeping failed", "error", err)
		}
		if r.Sleep(ctx, tidyEvery) != nil {
			return
		}
	}
}

func (r *Registry) tidy(ctx context.Context, now time.Time) error {
	old := now.Add(-keepFor)
	failures := []error{
		r.db.Expire(ctx, now),
		r.objects.Prune(app.RawMailPrefix, old),
		r.objects.Prune(outbox.BodiesPrefix, old),
	}
	for _, dir := range []string{r.Dir, r.path(MailDir), r.path(ZonesDir)} {
		failures = append(failures, folder.PruneDrafts(dir, now.Add(-24*time.Hour)))
	}
	for _, z := range r.Config.Zones {
		// The current file is beside this folder of serials, not in it.
		failures = append(failures, r.zones.Prune(blob.Key(z.Name+"/"), old))
	}
	return errors.Join(failures...)
}
