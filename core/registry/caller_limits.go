package registry

import (
	"slices"

	"dpnic/core/model"
	"dpnic/core/model/refusal"
)

// DryRun is what a command would do. A new object has no ROID in it, and a
// generated handle is names.AutoHandle. Overdue steps are still taken, and a
// wrong auth code still counts, or rehearsing would be a way to guess one.
type DryRun struct {
	Changes []model.HistoryEntry
	// Charges are the caller's own.
	Charges  []model.LedgerEntry
	Warnings []string
}

// Cost is the sum of the charges, as a positive amount.
func (r DryRun) Cost() (cost model.Money) {
	for _, entry := range r.Charges {
		cost -= entry.Amount
	}
	return cost
}

var errReadOnly = refusal.New(refusal.NotPermitted, "your access is read-only; ask a colleague with full access, or the registry's operator")

// changes reports whether the attempt has anything to commit.
func (tx *txn) changes() bool { return len(tx.writes)+len(tx.deferrable) > 0 }

func (tx *txn) outcome() DryRun {
	own := slices.DeleteFunc(slices.Clone(tx.ledger), func(e model.LedgerEntry) bool { return e.Registrar != tx.by.Registrar })
	return DryRun{Changes: tx.history, Charges: own, Warnings: tx.warnings}
}

// report fills the caller's Rehearsal. A query leaves it as it is.
func (tx *txn) report() {
	if tx.changes() {
		*tx.by.DryRun = tx.outcome()
	}
}

// checkCallerLimits judges a command by what it would write, so that none can forget to.
func (tx *txn) checkCallerLimits() error {
	if tx.by.ReadOnly && tx.changes() {
		return errReadOnly
	}
	if limit, cost := tx.by.MaxCharge, tx.outcome().Cost(); limit != nil && cost > *limit {
		return refusal.New(refusal.OutOfRange, "this costs %s now, and you confirmed %s; nothing was billed, so look at the price and confirm again", cost, *limit)
	}
	return nil
}
