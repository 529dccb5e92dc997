package registry

import (
	"context"
	"fmt"
	"strings"

	"dpnic/core/billing"
	"dpnic/core/format/notice"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
)

// Payment is money that the operator enters.
type Payment struct {
	Registrar names.Registrar
	Amount    model.Money
	// Ref is the payment order or other document. Each is entered once for a registrar.
	Ref string
	// Quiet sends the registrar no notice, as befits an opening balance.
	Quiet bool
}

// Deposit credits a registrar, and returns its new balance.
func (r *Registry) Deposit(ctx context.Context, by Caller, p Payment) (model.Money, error) {
	if p.Amount <= 0 {
		return 0, refusal.New(refusal.OutOfRange, "deposit-not-positive", "a deposit must be above 0.00; to take money back, enter a correction")
	}
	return r.enterPayment(ctx, by, billing.Deposit, p)
}

// Correct credits or debits a registrar, even into debt, and returns its new balance.
func (r *Registry) Correct(ctx context.Context, by Caller, p Payment) (model.Money, error) {
	if p.Amount == 0 {
		return 0, refusal.New(refusal.OutOfRange, "correction-zero", "a correction cannot be 0.00")
	}
	return r.enterPayment(ctx, by, billing.Correction, p)
}

func (r *Registry) enterPayment(ctx context.Context, by Caller, kind billing.Kind, p Payment) (model.Money, error) {
	ref := strings.Join(strings.Fields(p.Ref), " ")
	if ref == "" {
		return 0, refusal.New(refusal.Missing, "reference-missing", "a %s needs a reference, so that it cannot be entered twice", kind)
	}
	if err := model.CheckText(ref); err != nil {
		return 0, refusal.New(refusal.Malformed, "reference-malformed", "the reference: %v", err)
	}
	used := store.PaymentKey(p.Registrar, strings.ToLower(ref))
	return change(ctx, r, by, []store.Key{used, store.RegistrarKey(p.Registrar), store.AccountKey(p.Registrar)}, func(tx *txn) (model.Money, error) {
		if err := tx.requireOperator(); err != nil {
			return 0, err
		}
		if _, err := tx.registrar(p.Registrar); err != nil {
			return 0, err
		}
		if earlier, ok := decode[billing.Entry](tx, tx.stored(used)); ok {
			return 0, refusal.New(refusal.Exists, "reference-used", "the reference %q was used on %s, for a %s of %s; nothing was entered", ref, calendar.DateOf(earlier.At), earlier.Kind, earlier.Amount)
		}
		entry := billing.Entry{At: tx.booked, Registrar: p.Registrar, Kind: kind, Amount: p.Amount, Ref: ref, Why: by.Why}
		tx.guard(used).Body = encode(tx, entry)
		tx.book(entry)
		action := model.Action(strings.ToUpper(string(kind)))
		tx.addHistory(model.KindRegistrar, string(p.Registrar), "", action, []string{fmt.Sprintf("+ %s: %s (%s)", kind, p.Amount, ref)})
		if !p.Quiet {
			tx.announce(p.Registrar, notice.OfRegistrar(p.Registrar, action,
				phrase.New("payment-entered", "A %s of %s has been entered in your account, with the reference %s.", kind, p.Amount, ref)))
		}
		return tx.balance(p.Registrar), nil
	})
}
