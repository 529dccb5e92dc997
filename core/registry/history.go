package registry

import (
	"context"
	"iter"

	"dpnic/core/model"
	"dpnic/core/store"
)

// History yields what has happened to every object that has borne a name, oldest first.
func (r *Registry) History(ctx context.Context, kind model.Kind, name string) iter.Seq2[model.HistoryEntry, error] {
	return store.Values[model.HistoryEntry](ctx, r.store, store.Records, store.Range{Part: store.HistoryPart(kind, name)})
}

// OperatorLog yields all that the operator has done, newest first.
func (r *Registry) OperatorLog(ctx context.Context) iter.Seq2[model.HistoryEntry, error] {
	return store.Values[model.HistoryEntry](ctx, r.store, store.Records, store.Range{Part: store.OperatorLogPart, Reverse: true})
}

// Note records an action of the operator that changes no object, such as a forced zone.
func (r *Registry) Note(ctx context.Context, by Caller, what string) error {
	return act(ctx, r, by, nil, func(tx *txn) error {
		tx.note(what)
		return tx.operator()
	})
}

func (tx *txn) note(what string) {
	tx.remember(model.KindRegistry, tx.policy.Source, "", model.Changed, []string{what})
}
