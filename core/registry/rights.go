package registry

import (
	"time"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/store"
	"dpnic/core/store/throttle"
)

// right is what a command needs of its caller's standing.
type right int

const (
	toRead   right = iota // also to approve a transfer, which frees a domain
	toChange              // needs a contract in force
	toBuy                 // also needs an account that is not blocked
)

// caller returns the calling registrar, if it has a right.
func (tx *txn) caller(need right) (model.Registrar, error) {
	reg, err := tx.registrar(tx.by.Registrar)
	if err != nil {
		return reg, err
	}
	if need >= toChange && tx.by.ReadOnly {
		return reg, errReadOnly
	}
	return reg, hasRight(reg, need, tx.now)
}

func hasRight(reg model.Registrar, need right, now time.Time) error {
	switch {
	case need >= toChange && reg.ContractEnded(now):
		return refusal.New(refusal.NotPermitted, "the contract of %s ended on %s, so it can only read, and approve transfers; it should ask the registry's operator", reg.ID, reg.ContractUntil)
	case need == toBuy && reg.Blocked:
		return refusal.New(refusal.CannotPay, "the account of %s is blocked, so it can buy nothing; it should ask the registry's operator", reg.ID)
	}
	return nil
}

// sponsors refuses a caller that is not the object's registrar.
func (tx *txn) sponsors(name string, sponsor names.Registrar) error {
	if sponsor != tx.by.Registrar {
		return refusal.New(refusal.NotPermitted, "%s belongs to %s, and only that registrar can do this", name, sponsor)
	}
	return nil
}

// operator refuses all but the operator.
func (tx *txn) operator() error {
	if tx.by.Via != model.ViaOperator {
		return refusal.New(refusal.NotPermitted, "only the registry's operator can do this")
	}
	if err := model.CheckText(tx.by.Why); err != nil {
		return refusal.New(refusal.Malformed, "the reason: %v", err)
	}
	return nil
}

// wrongCodes limits a registrar's guesses at auth codes, over all objects and interfaces.
var wrongCodes = throttle.Limit{Kind: "code", Max: 100, Window: time.Hour}

// checkCode refuses a guess that is not the object's auth code, and counts it.
func (tx *txn) checkCode(name string, code, guess model.AuthCode) error {
	if guess == "" {
		return refusal.New(refusal.Missing, "%s belongs to another registrar; give its auth code, which the registrant can get from that registrar", name)
	}
	who := string(tx.by.Registrar)
	exceeded, err := wrongCodes.Exceeded(tx.ctx, tx.store, who, tx.now)
	switch {
	case err != nil:
		return err
	case exceeded:
		return refusal.New(refusal.TooManyGuesses, "%s gave %d wrong auth codes within an hour; try again later", who, wrongCodes.Max)
	case code.Matches(guess):
		return nil
	}
	if _, err := wrongCodes.Take(tx.ctx, tx.store, who, tx.now); err != nil {
		return err
	}
	return refusal.New(refusal.WrongCode, "the auth code of %s is wrong, expired or not set; the registrant can get a new one from its registrar", name)
}

func (tx *txn) registrar(id names.Registrar) (model.Registrar, error) {
	if id == "" {
		return model.Registrar{}, refusal.New(refusal.NotPermitted, "only a registrar can do this")
	}
	reg, ok := decode[model.Registrar](tx, tx.current(store.RegistrarKey(id)))
	if !ok {
		return reg, refusal.New(refusal.NotFound, "there is no registrar %s", id)
	}
	return reg, nil
}
