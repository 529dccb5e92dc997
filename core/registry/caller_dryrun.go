package registry

import (
	"context"
	"maps"
	"slices"
	"time"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/store"
)

// DryRun is what a command would do. A new object has no ROID in it, and a
// generated handle is names.AutoHandle. The command sees its domain as overdue
// steps would leave it, and those are not committed either. Only a wrong auth
// code leaves a trace, or a dry run would be a way to guess one.
type DryRun struct {
	Changes []model.HistoryEntry
	// Charges are the caller's own.
	Charges  billing.Entries
	Warnings []phrase.Phrase
}

// Cost is the sum of the charges, as a positive amount.
func (d DryRun) Cost() model.Money { return d.Charges.Debits() }

// outcome is what the attempt would do if it were committed.
func (tx *txn) outcome() DryRun {
	own := slices.DeleteFunc(slices.Clone(tx.ledger), func(e billing.Entry) bool { return e.Registrar != tx.by.Registrar })
	return DryRun{Changes: tx.history, Charges: own, Warnings: tx.warnings}
}

// assumed holds the items that a dry run reads in place of the stored ones.
type assumed map[store.Key]*store.Item

// assumeStep works out a domain's overdue step, and adds what it would write to items.
func (r *Registry) assumeStep(ctx context.Context, name names.Domain, items assumed) error {
	tx := r.begin(ctx, Caller{model.System, Options{DryRun: new(DryRun)}})
	maps.Copy(tx.read, items)
	_, err := tx.takeNextStep(name, time.Time{})
	for _, w := range tx.writes {
		items[w.Key] = new(tx.current(w.Key))
	}
	tx.fail(err)
	return tx.err
}
