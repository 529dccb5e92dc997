package zone

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/miekg/dns"

	"dpnic/core/model/names"
	"dpnic/core/store"
	"dpnic/core/store/blob"
)

// ErrShrunk means that a zone lost so many names that a fault is likelier than
// real deletions.
var ErrShrunk = errors.New("the zone has shrunk too much")

// A zone that lost more than both of these is refused.
const (
	maxLostPercent = 10
	maxLostNames   = 50
)

// CurrentKey is the object that name servers load.
func CurrentKey(zone names.Zone) blob.Key { return blob.Key(zone + ".zone") }

// SerialKey is the object that keeps one build of a zone.
func SerialKey(zone names.Zone, serial uint32) blob.Key {
	return blob.Key(fmt.Sprintf("%s/%d.zone", zone, serial))
}

// publish stores a checked file under its serial and makes it current, unless
// a later build has got there first.
func (b *Builder) publish(ctx context.Context, d *draft, file io.ReadSeeker, opts Options) (superseded bool, err error) {
	kept := false
	err = store.Retry(ctx, func() error {
		last, err := b.lastPublished(ctx, d.Name)
		if err != nil {
			return err
		}
		// An equal serial is this build's own Put, which lost its answer and was repeated.
		if superseded = last.serial > d.serial; last.serial >= d.serial {
			return nil
		}
		if err := checkLoss(last, len(d.delegations)); err != nil && !opts.Force {
			return err
		}
		if !kept {
			if err := b.put(ctx, SerialKey(d.Name, d.serial), file, blob.Condition{}); err != nil {
				return err
			}
			kept = true
		}
		if last.damaged {
			d.warnings.add("%s did not begin with an SOA record, and was replaced", CurrentKey(d.Name))
		}
		return b.put(ctx, CurrentKey(d.Name), file, last.unchanged)
	})
	if err != nil || superseded {
		return superseded, err
	}
	if err := b.notePublished(ctx, d); err != nil {
		return false, fmt.Errorf("serial %d is published, but recording that failed: %w", d.serial, err)
	}
	return false, nil
}

// put reports a lost race as a conflict, for store.Retry.
func (b *Builder) put(ctx context.Context, key blob.Key, file io.ReadSeeker, cond blob.Condition) error {
	err := b.Blobs.Put(ctx, key, file, cond)
	if errors.Is(err, blob.ErrChanged) {
		err = fmt.Errorf("%w: %w", store.ErrConflict, err)
	}
	if err != nil {
		return fmt.Errorf("write %s: %w", key, err)
	}
	return nil
}

func checkLoss(last publishedZone, domains int) error {
	lost := last.domains - domains
	if lost <= maxLostNames || lost*100 <= last.domains*maxLostPercent {
		return nil
	}
	return fmt.Errorf("%w: it would go from %d delegated names to %d, a loss of %d (%.1f%%), so serial %d stays; if the loss is meant, run `dpnic run zone --force`",
		ErrShrunk, last.domains, domains, lost, 100*float64(lost)/float64(last.domains), last.serial)
}

// publishedZone describes a published zone.
type publishedZone struct {
	serial  uint32
	domains int // -1 if the file has no headline
	// damaged means that the current copy is there but is no zone file.
	damaged bool
	// unchanged holds while the current copy is as it was read.
	unchanged blob.Condition
}

// lastPublished reads both the stored state and the current copy: a build may have died
// before it wrote the state, and the current copy may have been removed or replaced by
// hand.
func (b *Builder) lastPublished(ctx context.Context, zone names.Zone) (publishedZone, error) {
	last, err := b.readCurrent(ctx, zone)
	if err != nil {
		return last, err
	}
	state, err := ReadState(ctx, b.Store, zone)
	if err != nil {
		return last, fmt.Errorf("read the state: %w", err)
	}
	if state.Serial > last.serial || last.domains < 0 {
		last.domains = state.Domains
	}
	last.serial = max(last.serial, state.Serial)
	return last, nil
}

// headBytes is enough to reach the SOA, even in a file from another program.
const headBytes = 64 << 10

func (b *Builder) readCurrent(ctx context.Context, zone names.Zone) (publishedZone, error) {
	object, err := b.Blobs.Open(ctx, CurrentKey(zone))
	if errors.Is(err, blob.ErrNotFound) {
		return publishedZone{unchanged: blob.Condition{Absent: true}}, nil
	}
	var head []byte
	if err == nil {
		head, err = io.ReadAll(io.LimitReader(object, headBytes))
		err = errors.Join(err, object.Close())
	}
	if err != nil {
		return publishedZone{}, fmt.Errorf("read %s: %w", CurrentKey(zone), err)
	}

	current := publishedZone{unchanged: blob.Condition{Tag: object.Tag}}
	parser := dns.NewZoneParser(bytes.NewReader(head), fqdn(zone), "")
	parser.SetDefaultTTL(defaultTTL)
	first, _ := parser.Next()
	if soa, ok := first.(*dns.SOA); ok {
		current.serial = soa.Serial
	} else {
		current.damaged = true
	}
	if _, err := fmt.Sscanf(string(head), headline, &current.domains); err != nil {
		current.domains = -1
	}
	return current, nil
}
