// Package archive moves a whole registry out to a file and in again, and loads
// what any other kind of import has prepared.
package archive

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"dpnic/core/model"
	"dpnic/core/registry"
	"dpnic/core/store"
)

// Source is what an import brings in.
type Source interface {
	// ID is a digest of the input.
	ID() string
	// Items gives the same sequence for the same ID. Load calls it once. Versions are ignored.
	Items(ctx context.Context) iter.Seq2[store.Item, error]
}

// Loader writes a Source into a registry.
type Loader struct {
	Store    store.Store
	Registry *registry.Registry
	// Progress, unless nil, is called after each commit with the items written so far.
	Progress func(done int)
}

// Errors of Load.
var (
	ErrImported  = errors.New("this input has been imported already")
	ErrOverwrite = errors.New("an import overwrites nothing")
)

// Load writes every item of src, on condition that it is not there, and moves
// the ROID counter up to roidsUpTo. The registry is closed until it has
// finished. After an interruption it goes on with the same Source, and refuses another.
func (l Loader) Load(ctx context.Context, by registry.Caller, src Source, roidsUpTo int64) error {
	return l.load(ctx, by, src, roidsUpTo, func() error { return nil })
}

// load calls prepare once the registry is closed, and again at each resumption until an item is written.
func (l Loader) load(ctx context.Context, by registry.Caller, src Source, roidsUpTo int64, prepare func() error) error {
	if by.Role != model.RoleOperator {
		return errors.New("only the operator can import")
	}
	if err := model.CheckText(by.Why); err != nil {
		return fmt.Errorf("the reason: %w", err)
	}
	if err := store.CheckFormat(ctx, l.Store); err != nil {
		return err
	}
	run := &loading{Loader: l}
	if err := store.Retry(ctx, func() error { return run.begin(ctx, by, src.ID(), roidsUpTo) }); err != nil {
		return err
	}
	if run.state.Items == 0 {
		if err := prepare(); err != nil {
			return err
		}
	}
	err := run.copy(ctx, src)
	switch {
	case err == nil:
		return store.Retry(ctx, func() error { return run.end(ctx, true) })
	case run.state.Items == 0 && errors.Is(err, ErrOverwrite):
		return errors.Join(err, store.Retry(ctx, func() error { return run.end(ctx, false) }))
	}
	return fmt.Errorf("the import stopped after %d records, and the registry stays closed until it is run again: %w", run.state.Items, err)
}

// loading is one call of Load.
type loading struct {
	Loader
	state registry.Import
	// version is that of the item under store.ImportingKey. Every commit
	// replaces the item, so two imports of one input cannot both go on.
	version store.Version
}

func (l *loading) now() time.Time { return l.Registry.Clock().Now().UTC().Truncate(time.Second) }

// admit refuses a source that cannot follow the last import.
func admit(last registry.Import, id string) error {
	switch {
	case last.Unfinished() && last.Source != id:
		return fmt.Errorf("this is not the input that %s began to import: %w", last.Operator, registry.ErrImporting)
	case !last.Unfinished() && last.Source == id:
		return fmt.Errorf("%w, and %w", ErrImported, ErrOverwrite)
	}
	return nil
}

func (l *loading) begin(ctx context.Context, by registry.Caller, id string, roidsUpTo int64) error {
	items, err := l.Store.Get(ctx, store.ImportingKey, store.ImportedKey, store.MaintenanceKey, store.ROIDKey)
	if err != nil {
		return err
	}
	importing, last, maintenance, roids := items[0], items[1], items[2], items[3]
	if importing.Exists() {
		last = importing
	}
	if l.state, err = store.Decode[registry.Import](last); err != nil {
		return err
	}
	if err := admit(l.state, id); err != nil || importing.Exists() {
		l.version = importing.Version
		return err
	}
	l.state = registry.Import{Source: id, Operator: by.Name, Why: by.Why, Started: l.now(), ROIDsUpTo: roidsUpTo, WasClosed: maintenance.Exists()}
	mark, markErr := store.Encode(l.state)
	closed, closedErr := store.Encode(registry.Maintenance{On: true, Since: l.state.Started, Operator: by.Name, Why: "An import is unfinished."})
	counter, counterErr := store.Encode(struct{}{})
	if err := errors.Join(markErr, closedErr, counterErr); err != nil {
		return err
	}
	if maintenance.Exists() {
		closed = nil
	}
	l.version = mark.Version
	return l.Store.Commit(ctx,
		store.Write{Key: store.ImportingKey, If: store.Unchanged(importing), Body: mark},
		store.Write{Key: store.MaintenanceKey, If: store.Unchanged(maintenance), Body: closed},
		store.Write{Key: store.ROIDKey, If: store.Unchanged(roids), Body: counter, Add: max(0, roidsUpTo-roids.Count)})
}

// end opens the registry, and records the import if it took place.
func (l *loading) end(ctx context.Context, record bool) error {
	mark, err := store.GetOne(ctx, l.Store, store.ImportingKey)
	if err != nil {
		return err
	}
	if mark.Version != l.version {
		return errRival
	}
	writes := []store.Write{{Key: store.ImportingKey, If: store.Unchanged(mark), Delete: true}}
	if !l.state.WasClosed {
		writes = append(writes, store.Write{Key: store.MaintenanceKey, Delete: true})
	}
	if record {
		l.state.Finished = l.now()
		body, err := store.Encode(l.state)
		if err != nil {
			return err
		}
		writes = append(writes, store.Write{Key: store.ImportedKey, Body: body})
	}
	return l.Store.Commit(ctx, writes...)
}
