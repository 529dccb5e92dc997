package sqlite

import (
	"context"
	"database/sql/driver"
	"errors"
	"math"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"dpnic/core/store"
)

// lineUp starts a commit, and returns when it is the last in line.
func lineUp(ctx context.Context, s *Store, writes ...store.Write) <-chan error {
	length := func() int {
		s.pending.mu.Lock()
		defer s.pending.mu.Unlock()
		return len(s.pending.waiting)
	}
	before, answer := length(), make(chan error, 1)
	go func() { answer <- s.Commit(ctx, writes...) }()
	for length() == before && len(answer) == 0 {
		runtime.Gosched()
	}
	return answer
}

// together makes commits arrive in order while the writer is taken, and returns their answers.
func together(t *testing.T, s *Store, commits ...[]store.Write) (errs []error) {
	t.Helper()
	var answers []<-chan error
	check(t, s.writer.use(t.Context(), func(*conn) error {
		for _, writes := range commits {
			answers = append(answers, lineUp(t.Context(), s, writes...))
		}
		return nil
	}))
	for _, answer := range answers {
		errs = append(errs, <-answer)
	}
	return errs
}

// logPages empties the log, and returns how many pages it held.
func logPages(t *testing.T, s *Store) (pages int64) {
	t.Helper()
	check(t, s.writer.use(t.Context(), func(c *conn) error {
		r, err := c.first("PRAGMA wal_checkpoint")
		pages = r.int(1)
		return errors.Join(err, c.exec("PRAGMA wal_checkpoint(TRUNCATE)"))
	}))
	return pages
}

func TestCommitsThatWaitShareATransactionUpToTheGroupsSize(t *testing.T) {
	s, w := mustOpen(t, tempPath(t), WithoutSync()), put(store.Records, "counter")
	check(t, s.Commit(t.Context(), w))
	logPages(t, s)
	// Each transaction logs the counter's one page.
	add := []store.Write{{Key: w.Key, If: store.Condition{Exists: true}, Add: 1}}
	for commits, want := range map[int]int64{1: 1, maxGroup: 1, 2*maxGroup + 1: 3} {
		before := get(t, s, w.Key).Count
		check(t, errors.Join(together(t, s, slices.Repeat([][]store.Write{add}, commits)...)...))
		if added, got := get(t, s, w.Key).Count-before, logPages(t, s); got != want || added != int64(commits) {
			t.Errorf("%d commits added %d in %d transactions, want %d", commits, added, got, want)
		}
	}
}

func TestEachMemberOfAGroupIsAllOrNothingInOrder(t *testing.T) {
	s, account := mustOpen(t, tempPath(t), WithoutSync()), put(store.Records, "account")
	account.Add = 10
	check(t, s.Commit(t.Context(), account))
	changes := []struct {
		add               int64
		applied, conflict bool
	}{
		{-6, true, false}, {-6, false, true}, {-3, true, false},
		{math.MaxInt64, false, false}, // It overflows after its first write.
		{-2, false, true}, {-1, true, false},
	}
	var commits [][]store.Write
	for i, c := range changes {
		commits = append(commits, []store.Write{
			put(store.Records, strconv.Itoa(i)), {Key: account.Key, If: store.Condition{AtLeast: new(-c.add)}, Add: c.add},
		})
	}
	for i, err := range together(t, s, commits...) {
		want, stored := changes[i], get(t, s, commits[i][0].Key).Exists()
		if (err == nil) != want.applied || stored != want.applied || errors.Is(err, store.ErrConflict) != want.conflict {
			t.Errorf("commit %d: %v, stored: %t; want %+v", i, err, stored, want)
		}
	}
	if left := get(t, s, account.Key).Count; left != 0 {
		t.Errorf("%d is left, want 0", left)
	}
}

func TestTheFailureOfAGroupReachesEveryMember(t *testing.T) {
	s, first, other := mustOpen(t, tempPath(t), WithoutSync()), put(store.Names, "a"), put(store.Names, "b")
	// A deferred constraint fails at the very end, as a sync would.
	execute(t, s, `PRAGMA foreign_keys = 1;
		CREATE TABLE trap (id INTEGER PRIMARY KEY, parent REFERENCES trap DEFERRABLE INITIALLY DEFERRED);
		CREATE TRIGGER spring AFTER INSERT ON items WHEN new.sort = 'b' BEGIN INSERT INTO trap VALUES (1, 2); END`)
	first.If.Absent = true
	for i, err := range together(t, s, []store.Write{first}, []store.Write{first}, []store.Write{other}) {
		if err == nil || errors.Is(err, store.ErrConflict) {
			t.Errorf("commit %d: got %v, want the group's failure", i, err)
		}
	}
	check(t, s.Commit(t.Context(), first)) // It was not stored, and the writer still works.
}

func TestACommitThatIsCancelledInLineIsNotApplied(t *testing.T) {
	s, cancelled, kept := mustOpen(t, tempPath(t), WithoutSync()), put(store.Names, "a"), put(store.Names, "b")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var answer <-chan error
	check(t, s.writer.use(ctx, func(*conn) error {
		refusal := lineUp(ctx, s, cancelled)
		answer = lineUp(t.Context(), s, kept)
		cancel()
		if err := <-refusal; !errors.Is(err, context.Canceled) {
			t.Errorf("got %v, want %v", err, context.Canceled)
		}
		return nil
	}))
	check(t, <-answer)
	if get(t, s, cancelled.Key).Exists() || !get(t, s, kept.Key).Exists() {
		t.Error("want only the commit that was not cancelled")
	}
}

func TestAClosedStoreRefusesReadsAndCommits(t *testing.T) {
	s, w := mustOpen(t, tempPath(t), WithoutSync()), put(store.Names, "a")
	check(t, s.Close())
	_, getErr := s.Get(t.Context(), w.Key)
	if err := s.Commit(t.Context(), w); !errors.Is(err, errClosed) || !errors.Is(getErr, errClosed) {
		t.Errorf("got %v and %v, want %v", err, getErr, errClosed)
	}
}

// panicking is a statement that panics when it is run.
type panicking struct{ statement }

func (panicking) ExecContext(context.Context, []driver.NamedValue) (driver.Result, error) {
	panic("a fault in the driver")
}

func panics(do func()) (did bool) {
	defer func() { did = recover() != nil }()
	do()
	return false
}

func TestAPanicInAGroupReachesEveryMemberAsAnError(t *testing.T) {
	s, kept, lost := mustOpen(t, tempPath(t), WithoutSync()), put(store.Names, "a"), put(store.Names, "b")
	check(t, s.Commit(t.Context(), kept))
	check(t, s.writer.use(t.Context(), func(c *conn) error {
		c.prepared[putItem] = panicking{c.prepared[putItem]}
		return nil
	}))
	other := &member{writes: []store.Write{{Key: kept.Key, Delete: true}}, answer: make(chan error, 1)}
	s.pending.join(other)
	if !panics(func() { _ = s.Commit(t.Context(), lost) }) {
		t.Fatal("the panic did not reach the commit that ran into it")
	}
	if len(other.answer) == 0 || <-other.answer == nil {
		t.Fatal("the other member was not told of the failure")
	}
	if !get(t, s, kept.Key).Exists() || get(t, s, lost.Key).Exists() {
		t.Error("a part of the group was stored")
	}
	check(t, s.Commit(t.Context(), lost))
}

func TestAPanicInAReadLeavesNoOldSnapshotToTheNext(t *testing.T) {
	s, later := mustOpen(t, tempPath(t), WithoutSync()), put(store.Names, "b")
	check(t, s.Commit(t.Context(), put(store.Names, "a")))
	if !panics(func() {
		_, _ = fetch(t.Context(), s, scanItems, 1, func(row, store.Table) int { panic("a fault") }, store.Names, "", "")
	}) {
		t.Fatal("the read did not panic")
	}
	check(t, s.Commit(t.Context(), later))
	check(t, s.writer.use(t.Context(), func(*conn) error { // So that a reader answers.
		if !get(t, s, later.Key).Exists() {
			t.Error("a read missed an earlier commit")
		}
		return nil
	}))
}
