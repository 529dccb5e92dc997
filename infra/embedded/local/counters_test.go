package local_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"dpnic/core/store"
	"dpnic/core/store/throttle"
	"dpnic/infra/testing/localtest"
)

func TestEPPCountersAreInMemoryAndThrottlesOutlastARestart(t *testing.T) {
	d, ctx := localtest.New(t, ""), t.Context()
	keys := []store.Key{store.SessionSlotsKey(localtest.Alpha), store.RateKey(localtest.Alpha), store.PollRateKey(localtest.Alpha)}
	for _, key := range keys {
		body, err := store.Encode(struct{}{})
		d.Must(err)
		first := store.Write{Key: key, If: store.Condition{Absent: true}, Body: body}
		d.Must(d.Store.Commit(ctx, first))
		if err := d.Store.Commit(ctx, first); !errors.Is(err, store.ErrConflict) {
			t.Errorf("%v was made twice: %v", key, err)
		}
		if it, err := store.GetOne(ctx, d.Store, key); err != nil || it.Version != body.Version {
			t.Errorf("%v reads as %v, %v", key, it, err)
		}
	}
	once := throttle.Limit{Kind: "guess", Max: 1, Window: time.Hour}
	_, err := once.Take(ctx, d.Store, "someone", d.Wall.Now())
	d.Must(err)
	d.Stop()

	d = localtest.Open(t, d.Dir)
	for it, err := range d.Store.Scan(ctx, store.Records) {
		if d.Must(err); slices.Contains(keys, it.Key) {
			t.Errorf("%v is on the disk", it.Key)
		}
	}
	if spent, err := once.Exceeded(ctx, d.Store, "someone", d.Wall.Now()); err != nil || !spent {
		t.Errorf("the throttle was forgotten: %v", err)
	}
}
