package registry

import (
	"context"
	"slices"

	"dpnic/core/format/notice"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/store"
)

// ChangeRegistrar applies an edit, which may be called more than once, to a registrar's settings.
func (r *Registry) ChangeRegistrar(ctx context.Context, by Caller, id names.Registrar, edit func(*model.Registrar) error) (model.Registrar, error) {
	return change(ctx, r, by, []store.Key{store.RegistrarKey(id)}, func(tx *txn) (model.Registrar, error) {
		if err := tx.requireOperator(); err != nil {
			return model.Registrar{}, err
		}
		before, err := tx.registrar(id)
		if err != nil {
			return before, err
		}
		reg, _ := tx.registrar(id)
		if err := edit(&reg); err != nil {
			return reg, err
		}
		reg.ID, reg.Created, reg.Updated = id, before.Created, tx.now
		if err := r.policy.CheckRegistrar(reg); err != nil {
			return reg, err
		}
		if !slices.Equal(before.EPP.Networks, reg.EPP.Networks) || before.EPP.SharedNetworks != reg.EPP.SharedNetworks {
			if err := tx.checkNetworks(reg); err != nil {
				return reg, err
			}
		}
		tx.saveRegistrar(before, reg, model.Changed)
		tx.announceBlock(before, reg)
		return reg, nil
	})
}

// announceBlock tells a registrar of the one setting that stops its work
// without notice. The others it has asked for, or signed.
func (tx *txn) announceBlock(before, reg model.Registrar) {
	switch {
	case reg.Blocked && !before.Blocked:
		tx.announce(reg.ID, notice.OfRegistrar(reg.ID, model.Changed, phrase.New("registrar-blocked", "The registry's operator has blocked your account, so you can buy nothing.")))
	case before.Blocked && !reg.Blocked:
		tx.announce(reg.ID, notice.OfRegistrar(reg.ID, model.Changed, phrase.New("registrar-unblocked", "The registry's operator has unblocked your account.")))
	}
}
