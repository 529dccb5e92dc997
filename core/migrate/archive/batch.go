package archive

import (
	"context"
	"errors"
	"fmt"

	"dpnic/core/store"
)

// BulkStore is a store that can commit more at once than DynamoDB can.
type BulkStore interface {
	// CommitBulk is Commit without the limits on a commit's size.
	CommitBulk(ctx context.Context, writes ...store.Write) error
}

const (
	// A bulk commit rewrites most of an index's pages, so few and large ones
	// keep the time in proportion; they must still fit in memory.
	bulkWrites = 50_000
	bulkBytes  = 32 << 20
	// writeOverhead is above what a store adds to an item's keys and data.
	writeOverhead = 200
)

var errRival = errors.New("another process is running the same import; let it finish")

func insertion(it store.Item) store.Write {
	it.Version = store.NewVersion()
	return store.Write{Key: it.Key, If: store.Condition{Absent: true}, Body: &it.Body, Add: it.Count}
}

func weight(it store.Item) int {
	return writeOverhead + len(it.Key.Part) + len(it.Key.Sort) + len(it.Data) + len(it.Owner.Part) + len(it.Owner.Sort) + len(it.Due.Part) + len(it.Due.Sort)
}

// copy writes the items that earlier runs have not.
func (l *loading) copy(ctx context.Context, src Source) error {
	// The record of progress takes one write, and some bytes.
	commit, maxWrites, maxBytes := l.Store.Commit, store.MaxWrites-1, store.MaxCommitBytes-store.MaxItemBytes
	if bulk, ok := l.Store.(BulkStore); ok {
		commit, maxWrites, maxBytes = bulk.CommitBulk, bulkWrites, bulkBytes
	}
	var (
		batch []store.Write
		bytes int
		skip  = l.state.Items
	)
	for it, err := range src.Items(ctx) {
		if err != nil {
			return err
		}
		if skip > 0 {
			skip--
			continue
		}
		if len(batch) == maxWrites || bytes+weight(it) > maxBytes {
			if err := l.flush(ctx, commit, batch); err != nil {
				return err
			}
			batch, bytes = batch[:0], 0
		}
		batch, bytes = append(batch, insertion(it)), bytes+weight(it)
	}
	return l.flush(ctx, commit, batch)
}

// flush commits a batch together with the count of what is written. If the commit's answer
// is lost, that count shows whether it was applied.
func (l *loading) flush(ctx context.Context, commit func(context.Context, ...store.Write) error, batch []store.Write) error {
	next := l.state
	next.Items += len(batch)
	mark, err := store.Encode(next)
	if err != nil {
		return err
	}
	writes := append(batch[:len(batch):len(batch)], store.Write{Key: store.ImportingKey, If: store.Condition{Version: l.version}, Body: mark})
	err = store.Retry(ctx, func() error {
		if err := ctx.Err(); err != nil {
			return err
		}
		failure := commit(ctx, writes...)
		if failure == nil {
			return nil
		}
		switch now, err := store.GetOne(ctx, l.Store, store.ImportingKey); {
		case err != nil:
			return failure
		case now.Version == mark.Version:
			return nil
		case now.Version != l.version:
			return errRival
		case errors.Is(failure, store.ErrConflict):
			return l.clash(ctx, batch, failure)
		}
		return failure
	})
	if err != nil {
		return err
	}
	if l.state, l.version = next, mark.Version; l.Progress != nil {
		l.Progress(next.Items)
	}
	return nil
}

// clash names the item that is in a batch's way, or else returns the conflict.
func (l *loading) clash(ctx context.Context, batch []store.Write, conflict error) error {
	keys, seen := make([]store.Key, len(batch)), map[store.Key]bool{}
	for i, w := range batch {
		if seen[w.Key] {
			return fmt.Errorf("the input has %s twice, and %w", describe(w.Key), ErrOverwrite)
		}
		keys[i], seen[w.Key] = w.Key, true
	}
	items, err := l.Store.Get(ctx, keys...)
	if err != nil {
		return err
	}
	for _, it := range items {
		if it.Exists() {
			return fmt.Errorf("the registry holds %s already, and %w", describe(it.Key), ErrOverwrite)
		}
	}
	return conflict
}

func describe(key store.Key) string {
	if key.Sort == store.ROIDKey.Sort { // It has its partition to itself.
		return fmt.Sprintf("%.120q", key.Part)
	}
	return fmt.Sprintf("%.120q", key.Part+" "+key.Sort)
}
