package zone

import (
	"iter"

	"dpnic/core/store"
)

// aheadBatch items go between the goroutines at a time, and aheadBatches may wait.
const (
	aheadBatch   = 256
	aheadBatches = 4
)

// readAhead gives use each item of a scan, which runs in a goroutine of its
// own so that the store's time overlaps the decoding.
func readAhead(scan iter.Seq2[store.Item, error], use func(store.Item)) (err error) {
	batches := make(chan []store.Item, aheadBatches)
	go func() {
		defer close(batches)
		for batch, failure := range store.Batches(scan, aheadBatch) {
			err = failure
			batches <- batch
		}
	}()
	for batch := range batches {
		for _, it := range batch {
			use(it)
		}
	}
	return err
}
