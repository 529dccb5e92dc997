package sqlite

import (
	"errors"
	"testing"

	"dpnic/core/store"
)

func TestTheVeryNextReadSeesAnyonesCommit(t *testing.T) {
	path, w := tempPath(t), put(store.Records, "a")
	s, other := mustOpen(t, path, WithoutSync()), mustOpen(t, path, WithoutSync())
	w.Add = 1
	for round, writer := range []*Store{s, other, other, s} {
		for want, change := range []store.Write{w, {Key: w.Key, If: store.Condition{Exists: true}, Add: 1}, {Key: w.Key, Delete: true}} {
			read := func(*conn) error {
				if it := get(t, s, w.Key); it.Count != int64(want) || it.Exists() != (want > 0) {
					t.Errorf("round %d: read %+v, want the count %d", round, it, want)
				}
				return nil
			}
			// A read takes the writer's connection, or another if that is in use.
			check(t, errors.Join(read(nil), s.writer.use(t.Context(), read)))
			check(t, writer.Commit(t.Context(), change))
			if round > 1 {
				logPages(t, writer) // The commit leaves no trace in the log.
			}
		}
	}
}

func TestChangingWhatWasReadDoesNotChangeTheNextRead(t *testing.T) {
	s, w := mustOpen(t, tempPath(t), WithoutSync()), put(store.Records, "a")
	check(t, s.Commit(t.Context(), w))
	for range 3 {
		it := get(t, s, w.Key)
		if string(it.Data) != "1" {
			t.Fatalf("read %q", it.Data)
		}
		it.Data[0] = '2'
	}
}
