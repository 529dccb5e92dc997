package registry

import (
	"context"
	"slices"

	"dpnic/core/format/notice"
	"dpnic/core/format/rpsl"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/store"
)

// AddRegistrar makes a registrar with an empty account. Start from
// policy.NewRegistrar, which has the default limits.
func (r *Registry) AddRegistrar(ctx context.Context, by Caller, reg model.Registrar) (model.Registrar, error) {
	key := store.RegistrarKey(reg.ID)
	return change(ctx, r, by, []store.Key{key}, func(tx *txn) (model.Registrar, error) {
		if err := tx.operator(); err != nil {
			return reg, err
		}
		if tx.stored(key).Exists() {
			return reg, refusal.New(refusal.Exists, "there is a registrar %s already", reg.ID)
		}
		if err := r.policy.CheckRegistrar(reg); err != nil {
			return reg, err
		}
		if err := tx.ownsNetworks(reg); err != nil {
			return reg, err
		}
		return tx.addRegistrar(reg), nil
	})
}

func (tx *txn) addRegistrar(reg model.Registrar) model.Registrar {
	reg.Created = tx.now
	tx.insert(store.AccountKey(reg.ID), encode(tx, struct{}{}))
	tx.insert(store.PollCountKey(reg.ID), encode(tx, struct{}{}))
	tx.saveRegistrar(model.Registrar{}, reg, model.Created)
	return reg
}

// ownsNetworks refuses address blocks that overlap another registrar's.
func (tx *txn) ownsNetworks(reg model.Registrar) error {
	others, err := tx.Registrars(tx.ctx)
	tx.fail(err)
	return policy.CheckOwnNetworks(reg, others)
}

// ChangeRegistrar applies an edit, which may be called more than once, to a registrar's settings.
func (r *Registry) ChangeRegistrar(ctx context.Context, by Caller, id names.Registrar, edit func(*model.Registrar) error) (model.Registrar, error) {
	return change(ctx, r, by, []store.Key{store.RegistrarKey(id)}, func(tx *txn) (model.Registrar, error) {
		if err := tx.operator(); err != nil {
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
			if err := tx.ownsNetworks(reg); err != nil {
				return reg, err
			}
		}
		tx.saveRegistrar(before, reg, model.Changed)
		tx.announceStanding(before, reg)
		return reg, nil
	})
}

func (tx *txn) saveRegistrar(before, reg model.Registrar, action model.Action) {
	tx.putRegistrar(reg)
	var was record.Record
	if before.ID != "" {
		was = record.RegistrarSettings(before)
	}
	changes := record.Diff(was, record.RegistrarSettings(reg))
	if !slices.Equal(before.Passwords, reg.Passwords) {
		changes = append(changes, "+ password: "+model.Mask)
	}
	tx.remember(model.KindRegistrar, string(reg.ID), "", action, changes)
}

func (tx *txn) putRegistrar(reg model.Registrar) {
	body := encode(tx, reg)
	body.Due = RegistrarDue(reg)
	tx.guard(store.RegistrarKey(reg.ID)).Body = body
}

// RegistrarDue returns a registrar's place in store.ByDue.
func RegistrarDue(reg model.Registrar) store.IndexKey {
	if at := policy.ContractWarning(reg); !at.IsZero() {
		return store.DueKey(store.RegistrarKey(reg.ID), at)
	}
	return store.IndexKey{}
}

// announceStanding tells a registrar of the one setting that stops its work
// without notice. The others it has asked for, or signed.
func (tx *txn) announceStanding(before, reg model.Registrar) {
	switch {
	case reg.Blocked && !before.Blocked:
		tx.announce(reg.ID, notice.OfRegistrar(reg.ID, model.Changed, "The registry's operator has blocked your account, so you can buy nothing."))
	case before.Blocked && !reg.Blocked:
		tx.announce(reg.ID, notice.OfRegistrar(reg.ID, model.Changed, "The registry's operator has unblocked your account."))
	}
}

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
