package storetest

import (
	"context"
	"testing"

	"dpnic/core/store"
)

// Dump returns every item of every table. Equal dumps from before and after
// a refusal show that it changed nothing.
func Dump(t testing.TB, s store.Store) map[store.Key]store.Item {
	t.Helper()
	items := map[store.Key]store.Item{}
	for _, table := range store.Tables {
		// Not t.Context, which has ended by the time that clean-ups run.
		for it, err := range s.Scan(context.Background(), table) {
			if err != nil {
				t.Fatalf("scan %s: %v", table, err)
			}
			if _, ok := items[it.Key]; ok {
				t.Fatalf("the scan gave %v twice", it.Key)
			}
			items[it.Key] = it
		}
	}
	return items
}
