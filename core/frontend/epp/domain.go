package epp

import (
	"context"
	"strings"
	"time"

	"dpnic/core/frontend/epp/xmltree"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/registry"
)

func (c *call) createDomain(n *xmltree.Node) action {
	var req registry.NewDomain
	req.Name, req.Years = c.domainName(n), c.years(n)
	req.NameServers, req.HostObjects = c.nameServers(n)
	req.Registrant, req.Contacts = c.registrant(n), c.contacts(n)
	if req.Registrant == "" && c.object.dialect != IETF {
		c.refuse(parameterMissing, "%s needs <registrant>", label(n))
	}
	if c.policy.AuthAtCreation {
		req.Auth = c.newCode(n)
	} else {
		req.Auth = c.guess(n) // The registry ignores it, so its form does not matter.
	}
	req.DS = c.dsRecords(c.extended(secDNSFamily, "create"))
	if license := c.license(n, "create"); license != nil {
		req.License = *license
	}
	c.autoRenew("create", &req.Statuses)

	return func(ctx context.Context, by registry.Caller) error {
		d, err := c.registry.CreateDomain(ctx, by, req)
		if err != nil {
			return err
		}
		if req.Auth != "" && d.Auth == "" {
			c.reason = "this registry keeps no auth code from a creation; set it with an update"
		}
		c.object.open(&c.data, "creData")
		c.data.Leaf("name", string(d.Name))
		c.data.Leaf("crDate", c.object.dialect.time(d.Created))
		c.data.Leaf("exDate", c.object.dialect.time(d.Expires))
		c.data.Close()
		return nil
	}
}

func (c *call) renewDomain(n *xmltree.Node) action {
	req := registry.Renewal{Name: c.domainName(n), Years: c.years(n)}
	// A schema date may have a zone, and some clients send back the whole exDate.
	date := c.required(n, "curExpDate")
	if end := len(time.DateOnly); len(date) > end && strings.ContainsRune("TZ+- ", rune(date[end])) {
		date = date[:end]
	}
	req.Expiry = parsed(&c.reader, calendar.ParseDate, date)

	return func(ctx context.Context, by registry.Caller) error {
		d, err := c.registry.RenewDomain(ctx, by, req)
		if err != nil {
			return err
		}
		c.object.open(&c.data, "renData")
		c.data.Leaf("name", string(d.Name))
		c.data.Leaf("exDate", c.object.dialect.time(d.Expires))
		c.data.Close()
		return nil
	}
}

func (c *call) deleteDomain(n *xmltree.Node) action {
	req := registry.Deletion{Name: c.domainName(n)}
	return func(ctx context.Context, by registry.Caller) error {
		_, err := c.registry.DeleteDomain(ctx, by, req)
		return err
	}
}

// nameServers returns all of an ns element's servers, and those that must exist already.
func (c *call) nameServers(parent *xmltree.Node) (servers []model.NameServer, objects []names.Host) {
	for _, ns := range c.all(parent, "ns") {
		for _, name := range parsedEach(&c.reader, names.ParseHost, c.values(ns, "hostObj")) {
			servers, objects = append(servers, model.NameServer{Name: name}), append(objects, name)
		}
		for _, attr := range c.all(ns, "hostAttr") {
			servers = append(servers, model.NameServer{
				Name:      parsed(&c.reader, names.ParseHost, c.required(attr, "hostName")),
				Addresses: c.addresses(attr, "hostAddr"),
			})
		}
	}
	return servers, objects
}

func (c *call) registrant(parent *xmltree.Node) names.Handle {
	return parsed(&c.reader, c.policy.ParseHandle, c.value(parent, "registrant"))
}

func (c *call) contacts(parent *xmltree.Node) (refs []model.ContactRef) {
	for _, n := range c.all(parent, "contact") {
		if handle := parsed(&c.reader, c.policy.ParseHandle, c.text(n)); handle != "" {
			role := c.choice(n, "type", string(model.Admin), string(model.Tech), string(model.Billing))
			refs = append(refs, model.ContactRef{Role: model.Role(role), Handle: handle})
		}
	}
	return refs
}
