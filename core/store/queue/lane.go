package queue

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"dpnic/core/store"
)

// Route places a task in a lane. A lane's tasks run one at a time, in order, and
// the lanes take turns, so a lane that is slow or long delays no other.
type Route struct {
	// Urgent lanes go before the rest, which are bulk. A name has one lane of each kind.
	Urgent bool
	Lane   string
	// After, if set, is an urgent task of another lane that should be done first.
	// It is not waited for once it has failed, or while its lane stalls.
	After Position
}

// Position is the sort key of a task in its lane: a mark, a digest of the lane's
// name, "#", and the given sort key. So a reader can skip from lane to lane.
type Position string

// The marks sort after every given key, and before asideMark.
const (
	urgentMark = "{"
	bulkMark   = "|"
)

// Position returns where the task with a given sort key waits.
func (r Route) Position(sort string) Position {
	mark, digest := bulkMark, sha256.Sum256([]byte(r.Lane))
	if r.Urgent {
		mark = urgentMark
	}
	return Position(fmt.Sprintf("%s%x#%s", mark, digest[:8], sort))
}

// PutInLane is Put for a queue whose worker has a Route.
func PutInLane[T any](q store.Queue, r Route, sort string, payload T) (store.Write, error) {
	w, err := Put(q, sort, payload)
	w.Key.Sort = string(r.Position(sort))
	return w, err
}

// lane is the part of a sort key that a lane's tasks share, or "" for a task in none.
type lane string

func laneOf(sort string) lane {
	if prefix, _, ok := strings.Cut(sort, "#"); ok && (strings.HasPrefix(sort, urgentMark) || strings.HasPrefix(sort, bulkMark)) {
		return lane(prefix + "#")
	}
	return ""
}

func (l lane) isUrgent() bool { return strings.HasPrefix(string(l), urgentMark) }

// end returns a key after the lane's tasks, and before the next lane's.
func (l lane) end() string { return strings.TrimSuffix(string(l), "#") + "$" }

// lanePage is small, since a page of a long lane yields a single task.
const lanePage = 8

// rotation goes round the lanes of one kind. However long they are, a turn costs a page at most.
type rotation struct {
	store store.Store
	queue store.Queue
	mark  string
	// heads are the first tasks of the lanes whose turn is next.
	heads []store.Item
	// from is where the next page starts, or "" at the end of a round.
	from string
}

// next returns the first task of the next lane that is not busy and can start. If a whole
// round has none, the item does not exist.
func (r *rotation) next(ctx context.Context, busy func(lane) bool, canStart func(store.Item) (bool, error)) (store.Item, error) {
	for restarted := false; ; {
		for len(r.heads) > 0 {
			it := r.heads[0]
			r.heads = r.heads[1:]
			if ok, err := canStart(it); ok || err != nil {
				return it, err
			}
		}
		if r.from == "" {
			if restarted {
				return store.Item{}, nil
			}
			r.from, restarted = r.mark, true
		}
		if err := r.readPage(ctx, busy); err != nil {
			return store.Item{}, err
		}
	}
}

func (r *rotation) readPage(ctx context.Context, busy func(lane) bool) error {
	page := store.Range{Part: store.TasksPart(r.queue), From: r.from, To: r.mark + "~", PageSize: lanePage}
	r.from = ""
	var last lane
	rows := 0
	for it, err := range r.store.Query(ctx, store.Queues, page) {
		if err != nil {
			return err
		}
		if it.Format > store.Format {
			continue
		}
		l := laneOf(it.Key.Sort)
		if (rows == 0 || l != last) && !busy(l) {
			r.heads = append(r.heads, it)
		}
		if last, rows = l, rows+1; rows == lanePage {
			r.from = max(l.end(), it.Key.Sort+"$")
			break
		}
	}
	slices.SortFunc(r.heads, func(a, b store.Item) int { return strings.Compare(givenSort(a.Key), givenSort(b.Key)) })
	return nil
}

// fileBatch of the largest tasks fit in one commit.
const fileBatch = store.MaxCommitBytes / store.MaxItemBytes

// file moves into their lanes some of the tasks that are due but in none: those whose
// back-off has ended, that the operator put back, or that were enqueued by Put. It
// reports whether there may be more.
func (w *Worker[T]) file(ctx context.Context) (more bool, _ error) {
	part := store.TasksPart(w.Queue)
	for _, r := range []store.Range{{Part: part, To: urgentMark, PageSize: fileBatch}, {Part: part, From: asideMark, PageSize: fileBatch}} {
		err := store.Retry(ctx, func() error {
			batch, _, err := w.dueIn(ctx, r, fileBatch)
			if err != nil {
				return err
			}
			more = more || len(batch) == fileBatch
			return w.moveToLanes(ctx, batch)
		})
		if err != nil {
			return false, err
		}
	}
	return more, nil
}

func (w *Worker[T]) moveToLanes(ctx context.Context, batch []store.Item) error {
	var writes []store.Write
	filed := map[store.Key]bool{}
	for _, it := range batch {
		t, payload, err := decode[T](it)
		if err != nil {
			if err := w.giveUp(ctx, it, t, err); err != nil {
				return err
			}
			continue
		}
		to := taskKey(w.Queue, string(w.Route(payload).Position(givenSort(it.Key))))
		if filed[to] {
			continue // It was enqueued again after it failed, and a commit writes a key once.
		}
		filed[to] = true
		move, err := makeDue(it, to)
		if err != nil {
			return err
		}
		writes = append(writes, move...)
	}
	if len(writes) == 0 {
		return nil
	}
	return w.Store.Commit(ctx, writes...)
}
