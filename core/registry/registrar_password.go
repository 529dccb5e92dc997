package registry

import (
	"context"
	"net/netip"

	"dpnic/core/format/notice"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/phrase"
	"dpnic/core/model/refusal"
)

// PasswordChange replaces one of a registrar's passwords.
type PasswordChange struct {
	// Old are the hashes of that password, which can be on file more than once.
	Old []model.PasswordHash
	New model.PasswordHash
	// From is the address that asked.
	From netip.Addr
}

// ChangePassword replaces one of the caller's passwords, and leaves the others.
// The notice goes by mail alone, where whoever has stolen a login cannot remove it.
func (r *Registry) ChangePassword(ctx context.Context, by Caller, req PasswordChange) error {
	return exec(ctx, r, by, nil, func(tx *txn) error {
		before, err := tx.caller(toRead)
		if err != nil {
			return err
		}
		others := without(before.Passwords, req.Old)
		if len(others) == len(before.Passwords) {
			return refusal.New(refusal.NotPermitted, "password-withdrawn", "the password has just been changed or removed; log in with a current one")
		}
		reg := before
		reg.Passwords, reg.Updated = append(others, req.New), tx.now
		tx.saveRegistrar(before, reg, model.Changed)
		tx.mail(reg.ID, notice.OfRegistrar(reg.ID, model.Changed, phrase.New("password-changed",
			"An EPP login from %s changed its password on %s. The new password replaces it for mail too; any other password of yours stays. If this was not you, tell the registry's operator at once.",
			req.From, calendar.Format(tx.now))), "")
		return nil
	})
}
