package registry

import (
	"context"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// Registrar returns all of a registrar's settings, for the operator and for
// authentication. It answers during maintenance too.
func (r *Registry) Registrar(ctx context.Context, id names.Registrar) (model.Registrar, error) {
	tx := r.begin(ctx, itself)
	reg, err := tx.registrar(id)
	if tx.err != nil {
		return reg, tx.err
	}
	return reg, err
}

// Registrars returns every registrar, by id.
func (r *Registry) Registrars(ctx context.Context) ([]model.Registrar, error) {
	return store.Collect(store.Values[model.Registrar](ctx, r.store, store.Records, store.Range{Part: store.RegistrarsPart}))
}
