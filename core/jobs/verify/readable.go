package verify

import (
	"errors"

	"dpnic/core/policy"
	"dpnic/core/store"
)

// Readable returns an error if this build cannot read an item as what its key
// says it is, and otherwise the number of its ROID, or 0. Lesser faults pass,
// so that a backup which has one can still be restored.
func Readable(p *policy.Policy, stored store.Item) (roid int64, err error) {
	it := examine(p, stored)
	if it.unreadable {
		return 0, errors.New(it.faults[0])
	}
	return it.number, nil
}
