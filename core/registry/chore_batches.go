package registry

import (
	"fmt"
	"iter"
	"slices"

	"dpnic/core/store"
	"dpnic/core/store/receipt"
)

// Batches yields a chore's writes a commit at a time, each with the receipt
// that exists once it has landed.
func (c Chore) Batches() iter.Seq2[receipt.ID, []store.Write] {
	return func(yield func(receipt.ID, []store.Write) bool) {
		for i, batch := range slices.Collect(slices.Chunk(c.Writes, receipt.MaxWrites)) {
			if !yield(receipt.ID(fmt.Sprintf("chore#%s#%d", c.ID, i)), batch) {
				return
			}
		}
	}
}
