package verify

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/core/store/queue"
)

// backlog is what commits have left to be finished.
type backlog struct {
	// adds are the changes of counters that have not landed.
	adds map[store.Key]int64
	// unlinking are the deleted hosts that domains may still refer to.
	unlinking map[model.ROID]bool
}

// readBacklog includes the follow-ups that were given up, each of which is one problem and
// not as many as it has writes.
func readBacklog(ctx context.Context, s store.Store) (backlog, error) {
	b := backlog{map[store.Key]int64{}, map[model.ROID]bool{}}
	for _, part := range []string{store.TasksPart(store.FollowUps), store.FailuresPart(store.FollowUps)} {
		for it, err := range s.Query(ctx, store.Queues, store.Range{Part: part}) {
			if err != nil {
				return b, err
			}
			followUp, _ := queue.Payload[registry.FollowUp](it) // The scan reports it.
			if err := b.add(ctx, s, followUp); err != nil {
				return b, err
			}
		}
	}
	return b, nil
}

func (b backlog) add(ctx context.Context, s store.Store, c registry.FollowUp) error {
	if c.Unlinking != nil {
		for _, h := range c.Unlinking.Hosts {
			b.unlinking[h.ROID] = true
		}
	}
	for id, batch := range c.Batches() {
		// A follow-up that was cut off has a receipt for each batch that landed.
		done, err := store.GetOne(ctx, s, store.ReceiptKey(string(id)))
		if err != nil {
			return err
		}
		for _, w := range batch {
			if w.Add != 0 && !done.Exists() {
				b.adds[w.Key] += w.Add
			}
		}
	}
	return nil
}
