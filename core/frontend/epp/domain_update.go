package epp

import (
	"context"

	"dpnic/core/frontend/epp/xmltree"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/registry"
)

// errEmptyUpdate comes from an action, so that a mistyped element is named first.
var errEmptyUpdate = refuse(parameterMissing, "the update asks for nothing; put a change in <add>, <rem> or <chg>")

func (c *call) updateDomain(n *xmltree.Node) action {
	req := registry.DomainUpdate{Name: c.domainName(n)}
	add, rem, chg := c.optional(n, "add"), c.optional(n, "rem"), c.optional(n, "chg")

	removed, _ := c.nameServers(rem)
	for _, ns := range removed {
		req.RemoveNameServers = append(req.RemoveNameServers, ns.Name)
	}
	req.AddNameServers, req.HostObjects = c.nameServers(add)
	req.RemoveContacts, req.AddContacts = c.contacts(rem), c.contacts(add)
	req.Statuses = c.statusChange(rem, add)
	req.Registrant, req.Auth, req.License = c.registrant(chg), c.changedCode(chg), c.license(chg, "update")
	c.autoRenew("update", &req.Statuses)
	hasAll := c.dsChange(&req)

	if rgp := c.extended(rgpFamily, "update"); rgp != nil {
		if changesAnything(req) {
			c.refuse(policyError, "a restore cannot go with other changes; restore first, then update")
		}
		return c.restore(req.Name, c.optional(rgp, "restore"))
	}
	return func(ctx context.Context, by registry.Caller) error {
		if !changesAnything(req) && !hasAll { // .UA §7.3.3
			return errEmptyUpdate
		}
		_, err := c.registry.UpdateDomain(ctx, by, req)
		return err
	}
}

func changesAnything(u registry.DomainUpdate) bool {
	listed := len(u.RemoveNameServers) + len(u.AddNameServers) + len(u.RemoveContacts) + len(u.AddContacts) +
		len(u.Statuses.Remove) + len(u.Statuses.Add) + len(u.RemoveDS) + len(u.AddDS)
	return listed > 0 || u.RemoveAllDS || u.Registrant != "" || u.Auth != nil || u.License != nil
}

func (c *call) restore(name names.Domain, n *xmltree.Node) action {
	if n == nil {
		c.refuse(parameterMissing, `<rgp:update> needs <restore op="request"/>`)
	}
	op := c.choice(n, "op", "request", "report")
	c.op = "restore " + op
	if op == "report" {
		skip(c.optional(n, "report"))
		return func(ctx context.Context, by registry.Caller) error { return c.acceptReport(ctx, by, name) }
	}
	return func(ctx context.Context, by registry.Caller) error {
		_, err := c.registry.RestoreDomain(ctx, by, name)
		return err
	}
}

// acceptReport accepts and ignores the report of RFC 3915 §4.2.5. A client that sends one
// after its request would take an error for a failed restore.
func (c *call) acceptReport(ctx context.Context, by registry.Caller, name names.Domain) error {
	d, err := c.registry.DomainInfo(ctx, by.Actor, name, "")
	if err != nil {
		return err
	}
	if d.Sponsor != by.Registrar {
		return refuse(notAuthorized, "%s belongs to %s", name, d.Sponsor)
	}
	history, err := c.registry.OwnHistory(ctx, by.Actor, model.KindDomain, string(name))
	if err != nil {
		return err
	}
	for _, entry := range history {
		if entry.Action == model.Restored && !d.Deleted() {
			c.reason = "the restore was complete already, and the report is not kept"
			return nil
		}
	}
	return refuse(statusProhibits, `%s has no restore to report on; op="request" restores a domain in one step`, name)
}
