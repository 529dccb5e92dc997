package registry

import (
	"context"

	"dpnic/core/model"
)

// ChangePassword replaces all of the caller's passwords with one. An old one
// that stayed would defeat a change made because it had leaked.
func (r *Registry) ChangePassword(ctx context.Context, by Caller, hash model.PasswordHash) error {
	return exec(ctx, r, by, nil, func(tx *txn) error {
		before, err := tx.caller(toRead)
		if err != nil {
			return err
		}
		reg := before
		reg.Passwords, reg.Updated = []model.PasswordHash{hash}, tx.now
		tx.saveRegistrar(before, reg, model.Changed)
		return nil
	})
}
