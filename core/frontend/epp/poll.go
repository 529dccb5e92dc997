package epp

import (
	"cmp"
	"context"
	"strconv"
	"strings"

	"dpnic/core/format/notice"
	"dpnic/core/frontend/epp/xmltree"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/registry"
)

func (c *call) poll(n *xmltree.Node) action {
	if c.op = c.choice(n, "op", "req", "ack"); c.op == "req" {
		return c.showNotice
	}
	id := n.Attr("msgID")
	if id == "" {
		c.refuse(parameterMissing, `<poll op="ack"> needs the attribute msgID`)
	}
	return func(ctx context.Context, by registry.Caller) error {
		left, err := c.registry.Acknowledge(ctx, by, registry.NoticeID(id))
		// An empty queue has no msgQ (RFC 5730 §2.6).
		if left > 0 {
			c.queue.Leaf("msgQ", "", "count", strconv.FormatInt(left, 10), "id", id)
		}
		return err
	}
}

func (c *call) showNotice(ctx context.Context, by registry.Caller) error {
	head, err := c.registry.Poll(ctx, by.Actor)
	if err != nil || head.Count == 0 {
		c.code = noMessages
		return err
	}
	// Only a poll that finds a message counts as a command.
	if err := c.session.sessionSlot.Spend(ctx); err != nil {
		return err
	}
	n, in := head.Notice, c.session.pollDialect
	c.code = messageWaits
	c.queue.Open("msgQ", "count", strconv.FormatInt(head.Count, 10), "id", string(head.ID))
	c.queue.Leaf("qDate", in.time(n.At))
	c.queue.Leaf("msg", noticeText(n))
	c.queue.Close()

	switch {
	case n.Domain != nil && n.IsTransfer():
		c.writeTransfer(in, n.Domain.Name, n.Domain.Transfer)
	case n.Domain != nil:
		c.writeDomain(in, *n.Domain, n.At, allHosts)
	case n.Contact != nil:
		c.writeContact(in, policy.ContactView{Contact: *n.Contact})
	case n.Host != nil:
		h := *n.Host
		h.Sponsor = cmp.Or(h.Sponsor, by.Registrar)
		c.writeHost(in, registry.HostView{Host: h})
	case n.Kind == model.KindHost:
		c.writeGoneHost(in, head)
	}
	return nil
}

func noticeText(n notice.Notice) string {
	parts := []string{n.Title() + ".", n.Text}
	if len(n.Affected) > 0 {
		parts = append(parts, "Domains:")
		for _, name := range n.Affected {
			parts = append(parts, string(name))
		}
	}
	return strings.Join(parts, " ")
}

// writeGoneHost reports a host of which only the name is left, too little for
// infData, as a finished action (RFC 5732 §3.3).
func (c *call) writeGoneHost(in Dialect, head registry.PollHead) {
	var transaction xmltree.Writer // Its elements are the envelope's.
	transaction.Leaf("svTRID", "notice-"+string(head.ID))

	w := &c.data
	namespace{hostFamily, in}.open(w, "panData")
	w.Leaf("name", head.Notice.Name, "paResult", "1")
	w.Wrap("paTRID", &transaction)
	w.Leaf("paDate", in.time(head.Notice.At))
	w.Close()
}
