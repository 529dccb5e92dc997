package zone

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// State is where a zone's publication stands. It is stored under store.ZoneKey.
type State struct {
	// Reserved is the last serial that a build took, published or not.
	Reserved uint32 `json:"reserved"`
	// Serial, Domains and Published describe the last zone that was published.
	Serial    uint32    `json:"serial,omitempty"`
	Domains   int       `json:"domains,omitempty"`
	Published time.Time `json:"published,omitzero"`
	// Failure is why the last build was not published, if it was not.
	Failure string `json:"failure,omitempty"`
}

// ReadState returns a zone's state, which is zero before its first build.
func ReadState(ctx context.Context, s store.Store, zone names.Zone) (State, error) {
	it, err := store.GetOne(ctx, s, store.ZoneKey(zone))
	if err != nil {
		return State{}, err
	}
	return store.Decode[State](it)
}

// reserve takes a serial that no other build has or will have.
func (b *Builder) reserve(ctx context.Context, zone names.Zone) (uint32, error) {
	switch importing, err := store.GetOne(ctx, b.Store, store.ImportingKey); {
	case err != nil:
		return 0, err
	case importing.Exists():
		return 0, errors.New("an import is unfinished, so the zone would lack domains; finish the import first")
	}
	// The current copy is ahead of a store that was restored from a backup.
	current, err := b.readCurrent(ctx, zone)
	if err != nil {
		return 0, err
	}
	year, month, day := b.Clock.Now().In(calendar.Kyiv).Date()
	today := uint32(year*1_000_000 + int(month)*10_000 + day*100)

	var serial uint32
	err = changeState(ctx, b.Store, zone, func(s *State) error {
		last := max(s.Reserved, s.Serial, current.serial)
		if last == math.MaxUint32 {
			return errors.New("the last serial is the highest that there is")
		}
		serial = max(last+1, today)
		s.Reserved = serial
		return nil
	})
	if err != nil {
		return 0, fmt.Errorf("reserve a serial: %w", err)
	}
	return serial, nil
}

// notePublished records a publication, unless a later one is on record.
func (b *Builder) notePublished(ctx context.Context, d *draft) error {
	return changeState(ctx, b.Store, d.Name, func(s *State) error {
		if d.serial > s.Serial {
			s.Serial, s.Domains, s.Published = d.serial, len(d.delegations), b.Clock.Now().UTC()
			s.Failure = ""
		}
		return nil
	})
}

// noteFailure records why a build failed, unless a later one has been published.
func (b *Builder) noteFailure(ctx context.Context, d *draft, cause error) {
	// The store may be what failed, and the caller reports the cause anyway.
	_ = changeState(ctx, b.Store, d.Name, func(s *State) error {
		if d.serial != 0 && d.serial < s.Serial {
			return cause
		}
		s.Failure = fmt.Sprintf("%.500s", cause)
		return nil
	})
}

// Adopt takes over a zone's state from another registry. The next serial is
// above all that either has used.
func Adopt(ctx context.Context, st store.Store, zone names.Zone, theirs State) error {
	return changeState(ctx, st, zone, func(s *State) error {
		reserved := max(s.Reserved, s.Serial, theirs.Reserved, theirs.Serial)
		if theirs.Serial >= s.Serial {
			*s = theirs
		}
		s.Reserved = reserved
		return nil
	})
}

func changeState(ctx context.Context, s store.Store, zone names.Zone, change func(*State) error) error {
	return store.Retry(ctx, func() error {
		it, err := store.GetOne(ctx, s, store.ZoneKey(zone))
		if err != nil {
			return err
		}
		state, err := store.Decode[State](it)
		if err != nil {
			return err
		}
		if err := change(&state); err != nil {
			return err
		}
		body, err := store.Encode(state)
		if err != nil {
			return err
		}
		return s.Commit(ctx, store.Write{Key: it.Key, If: store.Unchanged(it), Body: body})
	})
}
