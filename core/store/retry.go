package store

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"
)

// One registrar's balance is in all its purchases, so conflicts come in bursts.
const (
	maxAttempts = 40
	maxPause    = 200 * time.Millisecond
)

// Retry calls attempt, which reads afresh and commits, until it returns
// something other than ErrConflict or ErrBusy. It pauses at random in between.
func Retry(ctx context.Context, attempt func() error) error {
	ceiling := time.Millisecond
	for n := 1; ; n++ {
		err := attempt()
		if !errors.Is(err, ErrConflict) && !errors.Is(err, ErrBusy) {
			return err
		}
		if n == maxAttempts {
			return fmt.Errorf("gave up after %d attempts: %w", n, err)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(rand.N(ceiling)):
		}
		ceiling = min(2*ceiling, maxPause)
	}
}
