package receipt_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"dpnic/core/store"
	"dpnic/core/store/receipt"
	"dpnic/infra/testing/simulation/memory"
)

// delaying reports its first commit as failed, and keeps it for later.
type delaying struct {
	memory.Store
	held []store.Write
}

func (d *delaying) Commit(ctx context.Context, writes ...store.Write) error {
	if d.held == nil {
		d.held = writes
		return errors.New("timeout")
	}
	return d.Store.Commit(ctx, writes...)
}

func TestACommitInDoubtCannotLandAfterARefusal(t *testing.T) {
	s, noFunds := &delaying{}, errors.New("insufficient funds")
	_, err := receipt.Run(t.Context(), s, receipt.Fresh(time.Unix(0, 0)), func() (int, []store.Write, error) {
		if s.held != nil {
			return 0, nil, noFunds
		}
		body, err := store.Encode("a purchase")
		return 1, []store.Write{{Key: store.DomainKey("lypa.dp.ua"), Body: body}}, err
	})
	if !errors.Is(err, noFunds) {
		t.Fatalf("got %v, want the refusal", err)
	}
	if err := s.Commit(t.Context(), s.held...); !errors.Is(err, store.ErrConflict) {
		t.Errorf("the late commit: got %v, want a conflict", err)
	}
}
