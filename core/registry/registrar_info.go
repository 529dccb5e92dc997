package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// Registrar returns all of a registrar's settings. Authentication needs them,
// so it answers during maintenance too.
func (r *Registry) Registrar(ctx context.Context, by model.Actor, id names.Registrar) (model.Registrar, error) {
	if err := by.CheckReads(id); err != nil {
		return model.Registrar{}, err
	}
	tx := r.begin(ctx, As(by))
	reg, err := tx.registrar(id)
	if tx.err != nil {
		return reg, tx.err
	}
	return reg, err
}

// Registrars returns every registrar, by id.
func (r *Registry) Registrars(ctx context.Context, by model.Actor) ([]model.Registrar, error) {
	return store.Collect(rowsIf[model.Registrar](ctx, r, by.CheckReadsAll(), store.Range{Part: store.RegistrarsPart}))
}
