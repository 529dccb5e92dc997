package zone

import (
	"errors"
	"testing"

	"dpnic/core/store"
)

func TestReadingAheadKeepsEveryItemAndAFailure(t *testing.T) {
	const items = 2*aheadBatch*aheadBatches + 1
	for _, failure := range []error{nil, errors.New("the scan broke off")} {
		var used int64
		err := readAhead(func(yield func(store.Item, error) bool) {
			for i := range int64(items) {
				yield(store.Item{Count: i}, nil)
			}
			if failure != nil {
				yield(store.Item{}, failure)
			}
		}, func(it store.Item) {
			if it.Count == used {
				used++
			}
		})
		if !errors.Is(err, failure) || failure == nil && used != items {
			t.Errorf("got %d items in order and %v, want %d and %v", used, err, items, failure)
		}
	}
}
