package registry

import (
	"context"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// Account is a registrar's balance at an instant, with its contract.
type Account struct {
	Registrar     names.Registrar `json:"registrar"`
	Balance       model.Money     `json:"balance"`
	At            time.Time       `json:"at"`
	Contract      string          `json:"contract,omitempty"`
	ContractUntil calendar.Date   `json:"contractUntil,omitempty"`
	// CanBuy is false if the account is blocked or the contract has ended.
	CanBuy bool `json:"canBuy"`
}

// Balance shows a registrar's account.
func (r *Registry) Balance(ctx context.Context, by model.Actor, id names.Registrar) (Account, error) {
	return query(ctx, r, by, []store.Key{store.RegistrarKey(id), store.AccountKey(id)}, func(tx *txn) (Account, error) { return tx.account(id) })
}

func (tx *txn) account(id names.Registrar) (Account, error) {
	reg, err := tx.readableRegistrar(id)
	if err != nil {
		return Account{}, err
	}
	return Account{
		Registrar: reg.ID, Balance: tx.balance(reg.ID), At: tx.now,
		Contract: reg.Contract, ContractUntil: reg.ContractUntil, CanBuy: hasRight(reg, toBuy, tx.asOf()) == nil,
	}, nil
}
