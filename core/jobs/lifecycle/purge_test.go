package lifecycle_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"dpnic/core/jobs/lifecycle"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

// doomed returns a registry of total domains, of which n are due to be purged.
func doomed(t *testing.T, n, total int) *fixture.Fixture {
	b := fixture.New(t, policy.DPUA)
	remove(b, register(b, "d", n)...)
	// The guard only counts the others, so bare copies do, at a fraction of the cost.
	var writes []store.Write
	d := b.NewDomain(beta, "other.dp.ua")
	for i := range total - n - 1 {
		d.Name = names.Domain(fmt.Sprintf("other%d.dp.ua", i))
		body, err := store.Encode(d)
		b.Must(err)
		body.Owner, body.Due = registry.DomainIndexes(b.Policy(), d)
		writes = append(writes, store.Write{Key: store.DomainKey(d.Name), Body: body})
	}
	for batch := range slices.Chunk(writes, store.MaxWrites) {
		b.Must(b.Store.Commit(t.Context(), batch...))
	}
	pass(b, 35)
	return b
}

func purges(b *fixture.Fixture, purged, held int) lifecycle.Report {
	b.T.Helper()
	report, err := jobOn(b, b.Store).Run(b.T.Context())
	if errors.Is(err, lifecycle.ErrPurgeStopped) != (held > 0) || held == 0 && err != nil || report.Steps[policy.Purge] != purged || report.HeldPurges != held {
		b.T.Fatalf("%+v, %v; want %d purged and %d held", report, err, purged, held)
	}
	return report
}

func TestPurgingStopsOnlyPastBothLimits(t *testing.T) {
	t.Parallel()
	purges(doomed(t, 100, 101), 100, 0)
	purges(doomed(t, 101, 2020), 101, 0)
	purges(doomed(t, 101, 2019), 0, 101)
}

func TestAStoppedPurgeWaitsForTheOperatorWhileOtherStepsGoOn(t *testing.T) {
	t.Parallel()
	b := doomed(t, 101, 102)
	remove(b, register(b, "later", 1)...)
	purges(b, 0, 101)

	// Falling under the limit is no confirmation.
	_, err := b.ReturnToRedemption(t.Context(), fixture.Operator, "d0.dp.ua")
	b.Must(err)
	_, err = b.RestoreDomain(t.Context(), fixture.By(alpha), "d0.dp.ua")
	b.Must(err)
	pass(b, 30)
	if report := purges(b, 0, 100); report.Steps[policy.EndRedemption] != 1 {
		t.Errorf("other steps stopped too: %+v", report)
	}
	b.Must(b.ConfirmPurge(t.Context(), fixture.Operator))
	purges(b, 100, 0)
	pass(b, 5)
	purges(b, 1, 0)
	sound(b, "after the purge")
}

func TestAConfirmationOutlastsACutOffRunButCoversNoLaterPurge(t *testing.T) {
	t.Parallel()
	b := doomed(t, 102, 103)
	remove(b, register(b, "later", 101)...)
	purges(b, 0, 102)
	b.Must(b.ConfirmPurge(t.Context(), fixture.Operator))

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	job := jobOn(b, b.Store)
	job.Progress = func(int, int) { cancel() }
	if report, err := job.Run(ctx); !errors.Is(err, context.Canceled) || report.Steps[policy.Purge] != 1 {
		t.Fatalf("%+v, %v", report, err)
	}
	pass(b, 35)
	purges(b, 101, 101)
}
