package local

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"dpnic/core/model/calendar"
	"dpnic/core/store"
	"dpnic/infra/embedded/sqlite"
)

const (
	// maxHeld bounds the memory that strangers can fill, since they choose throttles' subjects.
	maxHeld = 50_000
	// heldReserve is what each kind of throttle can still hold then, so that a flood of one cannot switch off another.
	heldReserve = 5_000
	// sweepEvery is how often what has expired leaves memory.
	sweepEvery = time.Minute
)

// counterStore is the store, with the counters that a login or a read moves kept in
// memory, so that neither needs the disk.
//
// EPP's session slots and rates are always there: only the server uses them, and a folder has
// one. A throttle should outlast a restart, so it is there only from a write that the
// disk refuses until the next one that the disk takes.
type counterStore struct {
	*sqlite.Store
	wall calendar.Clock

	// committing makes a commit to throttles one step, over disk and memory.
	committing sync.Mutex

	mu    sync.Mutex
	held  map[store.Key]heldItem
	swept time.Time
}

// heldItem hides the disk's item. It may be a missing one, which stands for a deletion.
type heldItem struct {
	store.Item
	// until is when neither it nor the item that it hides counts any longer.
	until time.Time
}

func newCounterStore(db *sqlite.Store, wall calendar.Clock) *counterStore {
	return &counterStore{Store: db, wall: wall, held: map[store.Key]heldItem{}}
}

func isEPPCounter(k store.Key) bool {
	family := k.Family()
	return family == store.SessionSlots || family == store.Rates
}

func writesThrottle(w store.Write) bool { return w.Key.Family() == store.Throttles }

// Get implements store.Store. Counters are read by key alone, so no other read looks in memory.
func (s *counterStore) Get(ctx context.Context, keys ...store.Key) ([]store.Item, error) {
	// Memory is read first: an item leaves it only after the disk has the next.
	inMemory := map[int]store.Item{}
	for i, key := range keys {
		if it, ok := s.lookUp(key); ok {
			inMemory[i] = it
		}
	}
	items, err := s.Store.Get(ctx, keys...)
	if err != nil {
		return nil, err
	}
	for i, it := range inMemory {
		items[i] = it
	}
	return items, nil
}

// lookUp returns an item, if memory answers for it.
func (s *counterStore) lookUp(key store.Key) (store.Item, bool) {
	if !isEPPCounter(key) && key.Family() != store.Throttles {
		return store.Item{}, false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	held, ok := s.held[key]
	held.Key, held.Data = key, slices.Clone(held.Data)
	return held.Item, ok || isEPPCounter(key)
}

// Commit implements store.Store. An EPP counter must be written alone.
func (s *counterStore) Commit(ctx context.Context, writes ...store.Write) error {
	switch {
	case len(writes) == 1 && isEPPCounter(writes[0].Key):
		if err := store.Validate(writes); err != nil {
			return err
		}
		return s.commitEPPCounter(writes[0])
	case slices.ContainsFunc(writes, writesThrottle):
		return s.commitThrottles(ctx, writes)
	}
	return s.Store.Commit(ctx, writes...)
}

func (s *counterStore) commitEPPCounter(w store.Write) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	old := s.held[w.Key]
	if !w.If.Holds(old.Item) {
		return store.ErrConflict
	}
	s.held[w.Key] = old.after(w)
	return nil
}

func (s *counterStore) commitThrottles(ctx context.Context, writes []store.Write) error {
	s.committing.Lock()
	defer s.committing.Unlock()
	writes = slices.Clone(writes)
	for i, w := range writes {
		if it, ok := s.lookUp(w.Key); ok {
			if !w.If.Holds(it) {
				return store.ErrConflict
			}
			writes[i].If = store.Condition{} // The disk has an older item.
		}
	}
	err := s.Store.Commit(ctx, writes...)
	switch {
	case err == nil:
		s.mu.Lock()
		defer s.mu.Unlock()
		for _, w := range writes {
			delete(s.held, w.Key)
		}
	case len(writes) == 1 && !errors.Is(err, store.ErrConflict) && s.holdThrottle(ctx, writes[0]):
		return nil
	}
	return err
}

// holdThrottle makes in memory a write that the disk refused, and reports whether it could.
func (s *counterStore) holdThrottle(ctx context.Context, w store.Write) bool {
	stored, err := store.GetOne(ctx, s.Store, w.Key)
	if err != nil || !w.If.Holds(stored) {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if now := s.wall.Now(); now.Sub(s.swept).Abs() >= sweepEvery {
		s.swept = now
		maps.DeleteFunc(s.held, func(k store.Key, it heldItem) bool { return !isEPPCounter(k) && it.until.Before(now) })
	}
	old, ok := s.held[w.Key]
	if !ok {
		if len(s.held) >= maxHeld && s.heldOfKind(w.Key) >= heldReserve {
			return false
		}
		old = heldItem{stored, stored.Expires}
	}
	s.held[w.Key] = old.after(w)
	return true
}

// heldOfKind counts the items in memory of the throttle that a key belongs to.
func (s *counterStore) heldOfKind(key store.Key) (n int) {
	kind, _, _ := strings.Cut(key.Name(), "#")
	prefix := store.ThrottleKey(kind, "").Part
	for other := range s.held {
		if strings.HasPrefix(other.Part, prefix) {
			n++
		}
	}
	return n
}

func (it heldItem) after(w store.Write) heldItem {
	switch {
	case w.Delete:
		it.Item = store.Item{}
	case w.Body != nil:
		it.Body, it.until = *w.Body, calendar.Later(it.until, w.Body.Expires)
		it.Data = slices.Clone(it.Data)
	}
	it.Count += w.Add
	return it
}
