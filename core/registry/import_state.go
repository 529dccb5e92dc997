package registry

import (
	"context"
	"errors"
	"time"

	"dpnic/core/model"
	"dpnic/core/store"
)

// ErrImporting means that the registry holds only a part of what is being imported.
var ErrImporting = errors.New("an import is unfinished; run it again, with the same input, to finish it")

// Import is the record of an import, under store.ImportingKey while it is
// unfinished and under store.ImportedKey afterwards.
type Import struct {
	// Source is a digest of the input.
	Source   string    `json:"source"`
	Operator string    `json:"operator,omitempty"`
	Why      string    `json:"why,omitempty"`
	Started  time.Time `json:"started"`
	Finished time.Time `json:"finished,omitzero"`
	// Items counts what has been written.
	Items     int   `json:"items"`
	ROIDsUpTo int64 `json:"roidsUpTo"`
	// WasClosed says that the operator had closed the registry, so it stays closed.
	WasClosed bool `json:"wasClosed,omitempty"`
}

// LastImport returns the unfinished import, or else the last one, or else the zero Import.
func (r *Registry) LastImport(ctx context.Context, by model.Actor) (Import, error) {
	if err := by.CheckReadsAll(); err != nil {
		return Import{}, err
	}
	items, err := r.store.Get(ctx, store.ImportingKey, store.ImportedKey)
	if err != nil {
		return Import{}, err
	}
	if items[0].Exists() {
		return store.Decode[Import](items[0])
	}
	return store.Decode[Import](items[1])
}

// Unfinished reports whether the import has begun and not ended.
func (i Import) Unfinished() bool { return i.Source != "" && i.Finished.IsZero() }
