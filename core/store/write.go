package store

import (
	"fmt"
	"math/rand/v2"
	"unicode/utf8"
)

// Write is one action of a commit. With none of Body, Add and Delete it only
// checks its condition.
type Write struct {
	Key Key       `json:"key"`
	If  Condition `json:"if,omitzero"`
	// Body replaces the item's body, creating the item if need be.
	Body *Body `json:"body,omitempty"`
	// Add is added to the item's counter. Without a Body, the condition must
	// require that the item exists.
	Add int64 `json:"add,omitempty"`
	// Delete removes the item, if it is there.
	Delete bool `json:"delete,omitempty"`
}

// Condition is what must hold of an item before a write. Every field that is
// set must hold; all but Absent imply that the item exists.
type Condition struct {
	Absent  bool    `json:"absent,omitempty"`
	Exists  bool    `json:"exists,omitempty"`
	Version Version `json:"version,omitempty"`
	// AtLeast and AtMost bound the counter.
	AtLeast *int64 `json:"atLeast,omitempty"`
	AtMost  *int64 `json:"atMost,omitempty"`
}

// Unchanged is the condition that an item's body is as it was read, or that
// the item is still missing.
func Unchanged(it Item) Condition {
	return Condition{Absent: !it.Exists(), Version: it.Version}
}

// NeedsItem reports whether the condition can hold only of an existing item.
func (c Condition) NeedsItem() bool {
	return c.Exists || c.Version != 0 || c.AtLeast != nil || c.AtMost != nil
}

// Holds reports whether the condition is true of an item.
func (c Condition) Holds(it Item) bool {
	if !it.Exists() {
		return !c.NeedsItem()
	}
	return !c.Absent && (c.Version == 0 || c.Version == it.Version) &&
		(c.AtLeast == nil || it.Count >= *c.AtLeast) && (c.AtMost == nil || it.Count <= *c.AtMost)
}

// NewVersion returns a version that no item has had.
func NewVersion() Version { return Version(rand.Int64N(1<<63-1) + 1) }

// DynamoDB's limits, which hold for every adapter.
const (
	MaxWrites      = 100
	MaxItemBytes   = 400 << 10
	MaxCommitBytes = 4 << 20
	MaxPartBytes   = 2048
	MaxSortBytes   = 1024
)

// itemOverhead covers attribute names and numbers.
const itemOverhead = 160

// Validate checks a commit against the limits. Adapters call it first.
func Validate(writes []Write) error {
	if len(writes) > MaxWrites {
		return fmt.Errorf("%w: %d writes in one commit, more than %d", ErrLimit, len(writes), MaxWrites)
	}
	seen := make(map[Key]bool, len(writes))
	total := 0
	for _, w := range writes {
		if seen[w.Key] {
			return fmt.Errorf("%w: %v is written twice in one commit", ErrLimit, w.Key)
		}
		seen[w.Key] = true
		if fault := w.fault(); fault != "" {
			return fmt.Errorf("%w: %.200v %s", ErrLimit, w.Key, fault)
		}
		total += w.size()
	}
	if total > MaxCommitBytes {
		return fmt.Errorf("%w: the commit has %d bytes, more than %d", ErrLimit, total, MaxCommitBytes)
	}
	return nil
}

func (w Write) fault() string {
	switch {
	case !fitsKey(w.Key.Part, w.Key.Sort):
		return "has a key that is empty, overlong or not UTF-8"
	case w.If.Absent && w.If.NeedsItem():
		return "has a condition that cannot hold"
	case w.Delete && (w.Body != nil || w.Add != 0):
		return "is both deleted and written"
	case w.Body == nil && w.Add != 0 && !w.If.NeedsItem():
		return "is counted, but may not exist"
	case w.Body == nil && w.Add == 0 && !w.Delete && w.If == Condition{}:
		return "is neither written nor checked"
	case w.Body == nil:
		return ""
	case w.Body.Version == 0 || len(w.Body.Data) == 0:
		return "has no version or no data"
	case !utf8.Valid(w.Body.Data):
		return "has data that is not UTF-8"
	case !w.Body.Owner.fits() || !w.Body.Due.fits():
		return "has an index key that is empty, overlong or not UTF-8"
	case w.size() > MaxItemBytes:
		return fmt.Sprintf("has %d bytes, more than %d", w.size(), MaxItemBytes)
	}
	return ""
}

func (k IndexKey) fits() bool { return k == IndexKey{} || fitsKey(k.Part, k.Sort) }

func fitsKey(part, sort string) bool {
	return part != "" && sort != "" && len(part) <= MaxPartBytes && len(sort) <= MaxSortBytes &&
		utf8.ValidString(part) && utf8.ValidString(sort)
}

func (w Write) size() int {
	n := itemOverhead + len(w.Key.Part) + len(w.Key.Sort)
	if b := w.Body; b != nil {
		n += len(b.Data) + len(b.Owner.Part) + len(b.Owner.Sort) + len(b.Due.Part) + len(b.Due.Sort)
	}
	return n
}
