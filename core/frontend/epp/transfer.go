package epp

import (
	"context"

	"dpnic/core/frontend/epp/xmltree"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/registry"
)

// transferDomain takes a period and a code with every op, since clients send them so.
func (c *call) transferDomain(n *xmltree.Node) action {
	req := registry.TransferRequest{Name: c.domainName(n), Years: c.years(n), Auth: c.guess(n)}
	return func(ctx context.Context, by registry.Caller) error {
		var d model.Domain
		var err error
		switch c.op {
		case "request":
			c.code = actionPending
			d, err = c.registry.RequestTransfer(ctx, by, req)
		case "approve":
			d, err = c.registry.ApproveTransfer(ctx, by, registry.TransferAnswer{Name: req.Name})
		case "reject":
			d, err = c.registry.RejectTransfer(ctx, by, registry.TransferAnswer{Name: req.Name})
		case "cancel":
			d, err = c.registry.CancelTransfer(ctx, by, registry.TransferAnswer{Name: req.Name})
		case "query":
			var view registry.TransferView
			view, err = c.registry.QueryTransfer(ctx, by.Actor, req.Name, req.Auth)
			d.Transfer = view.Transfer
		}
		if err != nil {
			return err
		}
		c.writeTransfer(c.object.dialect, req.Name, d.Transfer)
		return nil
	}
}

func (c *call) writeTransfer(in Dialect, name names.Domain, t model.Transfer) {
	// acID is who must act, or who did (RFC 5731 §3.1.3).
	actor := t.Losing
	if t.State == model.ClientCancelled {
		actor = t.Gaining
	}
	w := &c.data
	namespace{domainFamily, in}.open(w, "trnData")
	w.Leaf("name", string(name))
	w.Leaf("trStatus", string(t.State))
	w.Leaf("reID", string(t.Gaining))
	w.Leaf("reDate", in.time(t.Requested))
	w.Leaf("acID", string(actor))
	w.Leaf("acDate", in.time(t.Ends))
	w.Optional("exDate", in.time(t.Expires))
	w.Close()
}
