package eppauth

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"dpnic/core/model/names"
	"dpnic/core/store"
)

// batchesPerLimit sets the largest batch: 50 commands of 1,000.
const batchesPerLimit = 20

// rateLimiter enforces a registrar's rate limit at this gateway. It draws allowance from
// the store in batches, and records how much of each batch was used when the batch
// expires.
type rateLimiter struct {
	auth  *Authenticator
	id    names.Registrar
	limit atomic.Int64
	// key holds the window, and counted says of what.
	key     store.Key
	counted string

	mu        sync.Mutex
	batch     span // what was drawn
	used      span // what was spent of it
	drawnAt   int  // the limit under which batch and fullUntil hold
	fullUntil time.Time
	expiry    *time.Timer
}

// errCountUncertain means that there is no room now, but perhaps only because of
// commands that were drawn and not spent, or are about to leave the window.
var errCountUncertain = errors.New("the count is not settled")

func (m *rateLimiter) spend(ctx context.Context) error {
	// Within one batch's life every gateway records what it used, so waiting that long avoids
	// refusing a registrar that keeps to its limit.
	const maxRetries = 15
	for retry := 0; ; retry++ {
		limit := int(m.limit.Load())
		err := m.try(ctx, limit)
		if !errors.Is(err, errCountUncertain) {
			return err
		}
		if retry == maxRetries {
			return m.refusal(limit)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(m.auth.BatchLife / 10):
		}
	}
}

func (m *rateLimiter) refusal(limit int) error {
	return fmt.Errorf("%w: %s may send %d commands a minute over all its sessions, and as many polls, and has used up its %s; slow down and send this one again", ErrRate, m.id, limit, m.counted)
}

func (m *rateLimiter) try(ctx context.Context, limit int) error {
	if limit == 0 {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	for {
		now := m.auth.wall.Now()
		switch {
		case limit != m.drawnAt:
		case m.used.Count < m.batch.Count && !now.After(m.batch.Last):
			m.used = m.used.join(span{Count: 1, First: now, Last: now})
			return nil
		case now.Before(m.fullUntil):
			return m.refusal(limit)
		}
		if err := m.draw(ctx, limit); err != nil {
			return err
		}
	}
}

// draw records the use of the last batch and takes the next, in one write.
func (m *rateLimiter) draw(ctx context.Context, limit int) error {
	var batch span
	var fullUntil time.Time
	err := m.exchange(ctx, func(t *rateWindow, now time.Time) bool {
		batch, fullUntil = span{}, time.Time{}
		room := limit - t.count()
		if room <= 0 {
			fullUntil = t.surelyFullUntil(limit, now, m.auth.BatchLife)
			return false
		}
		// Half of the room stays for the other gateways.
		batch = span{Count: max(1, min(limit/batchesPerLimit, room/2)), First: now, Last: now.Add(m.auth.BatchLife)}
		t.Drawn[m.auth.id] = batch
		return true
	})
	if err != nil {
		return err
	}
	m.batch, m.drawnAt, m.fullUntil = batch, limit, fullUntil
	switch {
	case batch.Count > 0:
		m.expiry = time.AfterFunc(m.auth.BatchLife, m.returnUnspent)
	case fullUntil.IsZero():
		return errCountUncertain
	}
	return nil
}

// returnUnspent hands back what is left of the batch.
func (m *rateLimiter) returnUnspent() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.batch.Count == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), storeTimeout)
	defer cancel()
	if err := m.exchange(ctx, func(*rateWindow, time.Time) bool { return false }); err != nil {
		m.auth.log.Warn("unspent EPP commands were not handed back", "registrar", m.id, "error", err)
	}
}

// exchange replaces this gateway's batch in the stored window with what was spent of it,
// and lets next edit the rest.
func (m *rateLimiter) exchange(ctx context.Context, next func(*rateWindow, time.Time) bool) error {
	// If the write's answer is lost the batch may have gone back, so it is spent no further.
	m.batch = span{}
	if m.expiry != nil {
		m.expiry.Stop()
	}
	err := rewrite(ctx, m.auth, m.key, func(t *rateWindow, now time.Time) bool {
		recorded := t.recordUse(m.auth.id, m.used)
		t.forget(now)
		return next(t, now) || recorded
	})
	if err != nil {
		return fmt.Errorf("count the %s of %s: %w", m.counted, m.id, err)
	}
	m.used = span{}
	return nil
}
