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

// Balance shows the account of by.Registrar.
func (r *Registry) Balance(ctx context.Context, by Caller) (Account, error) {
	return query(ctx, r, by, []store.Key{store.AccountKey(by.Registrar)}, (*txn).account)
}

func (tx *txn) account() (Account, error) {
	reg, err := tx.caller(toRead)
	return Account{
		Registrar: reg.ID, Balance: tx.balance(reg.ID), At: tx.now,
		Contract: reg.Contract, ContractUntil: reg.ContractUntil, CanBuy: hasRight(reg, toBuy, tx.now) == nil,
	}, err
}
