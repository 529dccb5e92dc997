package epp

import (
	"context"

	"dpnic/core/frontend/epp/xmltree"
	"dpnic/core/registry"
)

// balance answers with the registrar's one account, whichever contract the
// request names; the reply says which contract that is.
func (c *call) balance(n *xmltree.Node) action {
	c.value(n, "contract")
	return func(ctx context.Context, by registry.Caller) error {
		account, err := c.registry.Balance(ctx, by.Actor, by.Registrar)
		if err != nil {
			return err
		}
		w := &c.data
		c.object.open(w, "infData")
		w.Leaf("contract", account.Contract)
		w.Leaf("contractUntil", string(account.ContractUntil))
		w.Leaf("status", "", "s", bit(account.CanBuy))
		w.Leaf("balance", account.Balance.String(), "bdate", c.object.dialect.time(account.At))
		w.Close()
		return nil
	}
}
