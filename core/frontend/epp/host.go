package epp

import (
	"context"

	"dpnic/core/frontend/epp/xmltree"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/registry"
)

func (c *call) createHost(n *xmltree.Node) action {
	ns := model.NameServer{Name: c.hostName(n), Addresses: c.addresses(n, "addr")}
	return func(ctx context.Context, by registry.Caller) error {
		h, err := c.registry.CreateHost(ctx, by, ns)
		if err != nil {
			return err
		}
		c.object.open(&c.data, "creData")
		c.data.Leaf("name", string(h.Name))
		c.data.Leaf("crDate", c.object.dialect.time(h.Created))
		c.data.Close()
		return nil
	}
}

func (c *call) updateHost(n *xmltree.Node) action {
	add, rem := c.optional(n, "add"), c.optional(n, "rem")
	req := registry.HostUpdate{
		Name: c.hostName(n), Remove: c.addresses(rem, "addr"), Add: c.addresses(add, "addr"), Statuses: c.statusChange(rem, add),
	}
	if name := parsed(&c.reader, names.ParseHost, c.value(c.optional(n, "chg"), "name")); name != "" && name != req.Name {
		c.refuse(noSuchOption, "a host cannot be renamed; create %s, and move the domains to it", name)
	}
	return func(ctx context.Context, by registry.Caller) error {
		if len(n.Children) == 1 { // Only the name (RFC 5732 §3.2.5).
			return errEmptyUpdate
		}
		_, err := c.registry.UpdateHost(ctx, by, req)
		return err
	}
}

func (c *call) deleteHost(n *xmltree.Node) action {
	name := c.hostName(n)
	confirmation := c.optional(c.extended(uaeppFamily, "delete"), "deleteNS")
	force := confirmation != nil && c.choice(confirmation, "confirm", "yes", "no") == "yes"
	return func(ctx context.Context, by registry.Caller) error {
		return c.registry.DeleteHost(ctx, by, name, force)
	}
}

func (c *call) hostInfo(n *xmltree.Node) action {
	name := c.hostName(n)
	return func(ctx context.Context, by registry.Caller) error {
		view, err := c.registry.HostInfo(ctx, by.Actor, name)
		if err != nil {
			return err
		}
		c.writeHost(c.object.dialect, view)
		return nil
	}
}

func (c *call) writeHost(in Dialect, h registry.HostView) {
	w := &c.data
	namespace{hostFamily, in}.open(w, "infData")
	w.Leaf("name", string(h.Name))
	w.Leaf("roid", string(h.ROID))
	writeStatuses(w, h.AllStatuses())
	for _, a := range h.Addresses {
		version := "v6"
		if a.Is4() {
			version = "v4"
		}
		w.Leaf("addr", a.String(), "ip", version)
	}
	writeStamps(w, in, h.Sponsor, h.Stamps)
	w.Optional("trDate", in.time(h.Transferred))
	w.Close()
}
