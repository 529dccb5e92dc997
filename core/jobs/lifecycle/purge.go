package lifecycle

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"dpnic/core/model"
	"dpnic/core/registry"
	"dpnic/core/store"
)

// A purge of more domains than both of these limits is taken for a fault, such as a wrong clock.
const (
	purgeLimit        = 100
	purgeLimitPercent = 5
)

// ErrPurgeStopped means that purging waits for the operator. All other steps go on.
var ErrPurgeStopped = errors.New("purging has stopped")

// admit returns the purges that may go ahead, and ErrPurgeStopped if others may not.
func (r *run) admit(ctx context.Context, guard registry.PurgeGuard, purges []entry) ([]entry, error) {
	confirmed := slices.DeleteFunc(slices.Clone(purges), func(p entry) bool { return p.at.After(guard.Confirmed) })
	held := len(purges) - len(confirmed)
	if guard.Stopped.IsZero() {
		if held <= purgeLimit {
			return purges, nil
		}
		small, err := r.hasDomains(ctx, held*100/purgeLimitPercent)
		if err != nil {
			return confirmed, err
		}
		if small {
			return purges, nil
		}
		if err := r.Registry.StopPurging(ctx, guard, held); err != nil {
			return confirmed, err
		}
	}
	r.report.HeldPurges = held
	r.Log.ErrorContext(ctx, "purging has stopped until the operator confirms", "alarm", "purge-stopped", "domains", held)
	return confirmed, fmt.Errorf("%w, because one run would have purged more than %d%% and more than %d of the domains; %d wait; check the clock and 'dpnic run lifecycle --dry-run', then run 'dpnic run lifecycle --confirm-purge'",
		ErrPurgeStopped, purgeLimitPercent, purgeLimit, held)
}

// hasDomains reports whether the registry has at least n domains. It counts no
// further, so its cost follows the purge and not the registry. A counter would
// be one more item for every registration to contend on.
func (r *run) hasDomains(ctx context.Context, n int) (bool, error) {
	registrars, err := r.Registry.Registrars(ctx, model.System)
	if err != nil {
		return false, err
	}
	for _, reg := range registrars {
		for _, err := range r.Store.QueryIndex(ctx, store.Names, store.ByOwner, store.Range{Part: store.OwnerPart(model.KindDomain, reg.ID)}) {
			if n--; n <= 0 || err != nil {
				return err == nil, err
			}
		}
	}
	return false, nil
}
