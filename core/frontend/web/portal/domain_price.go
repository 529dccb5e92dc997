package portal

import (
	"dpnic/core/model"
	"dpnic/core/registry"
)

// quote is what a purchase would do.
type quote struct {
	Domain         model.Domain
	Price, Balance model.Money
}

// Left is the balance after the purchase.
func (q quote) Left() model.Money { return q.Balance - q.Price }

// quote rehearses a command.
func (v *visit) quote(command func(registry.Caller) (model.Domain, error)) (q quote, err error) {
	by := v.by
	by.DryRun = new(registry.DryRun)
	if q.Domain, err = command(by); err != nil {
		return q, err
	}
	for _, charge := range by.DryRun.Charges {
		q.Price -= charge.Amount
	}
	account, err := v.Registry.Balance(v.ctx, v.by.Actor, v.by.Registrar)
	q.Balance = account.Balance
	return q, err
}

// buyer is once, for a purchase that may cost no more than the form's price, so many times over.
func (v *visit) buyer(times int) (registry.Caller, error) {
	price, err := model.ParseMoney(v.field("price"))
	if err != nil {
		return registry.Caller{}, errBadForm
	}
	by := v.once()
	by.MaxCharge = new(price * model.Money(times))
	return by, nil
}
