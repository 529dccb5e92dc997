package app

import (
	"errors"
	"testing"
	"time"
)

func TestADrainThatFailedIsTriedAgainWhileAnotherIsBusy(t *testing.T) {
	tries, recovered := 0, make(chan struct{})
	flaky := func() error {
		switch tries++; tries {
		case 1:
			return errors.New("a passing fault")
		case 2:
			close(recovered)
		}
		return nil
	}
	busy := func() error {
		select {
		case <-recovered:
			return nil
		case <-time.After(time.Minute): // It only ends a test that hangs.
			return errors.New("the other queue was not drained again")
		}
	}
	if err := new(App).drainSideBySide(flaky, busy); err != nil {
		t.Error(err)
	}
}
