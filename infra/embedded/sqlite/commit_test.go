package sqlite

import (
	"math"
	"strconv"
	"testing"
	"time"

	"dpnic/core/store"
	"dpnic/infra/testing/storetest"
)

func TestOnlyNewWorkSignalsAChange(t *testing.T) {
	s := mustOpen(t, tempPath(t), WithoutSync())
	task := put(store.Queues, "task")
	refused := task
	refused.If.Exists = true
	for _, step := range []struct {
		name    string
		commits []store.Write
		signals int
	}{
		{"another table", []store.Write{put(store.Records, "a")}, 0},
		{"a refused task", []store.Write{refused}, 0},
		{"a task", []store.Write{task}, 1},
		{"a deleted task", []store.Write{{Key: task.Key, Delete: true}}, 0},
		{"tasks that nobody waits for", []store.Write{put(store.Queues, "a"), put(store.Queues, "b")}, 1},
	} {
		for _, w := range step.commits {
			if err := s.Commit(t.Context(), w); (err != nil) != (w == refused) {
				t.Fatalf("%s: %v", step.name, err)
			}
		}
		signals := 0
		for ; len(s.Changes()) > 0; signals++ {
			<-s.Changes()
		}
		if signals != step.signals {
			t.Errorf("%s: %d signals, want %d", step.name, signals, step.signals)
		}
	}
}

func TestExpireDropsAllThatHasExpiredAndNothingElse(t *testing.T) {
	s, now := mustOpen(t, tempPath(t), WithoutSync()), time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	for i := range expireBatch + 1 {
		w := put(store.Tables[i%3], strconv.Itoa(i))
		w.Body.Expires = now.Add(-time.Second)
		check(t, s.Commit(t.Context(), w))
	}
	lasting, due := put(store.Records, "lasting"), put(store.Records, "due")
	due.Body.Expires = now
	check(t, s.Commit(t.Context(), lasting, due))
	expired := put(store.Tables[0], "0").Key
	was := get(t, s, expired)
	check(t, s.Expire(t.Context(), now))
	if !was.Exists() || get(t, s, expired).Exists() {
		t.Errorf("%v was not read before it expired, or was afterwards", expired)
	}
	if left := storetest.Dump(t, s); len(left) != 2 || !left[lasting.Key].Exists() || !left[due.Key].Exists() {
		t.Errorf("%d items are left, want only %v and %v", len(left), lasting.Key, due.Key)
	}
}

func TestACounterDoesNotOverflow(t *testing.T) {
	s, w := mustOpen(t, tempPath(t), WithoutSync()), put(store.Records, "a")
	w.Add = math.MaxInt64
	check(t, s.Commit(t.Context(), w))
	if err := s.Commit(t.Context(), w); err == nil || get(t, s, w.Key).Count != math.MaxInt64 {
		t.Errorf("the add was not refused (%v)", err)
	}
}
