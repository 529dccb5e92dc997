package portal

import (
	"cmp"
	"net/netip"
	"net/url"
	"slices"

	"dpnic/core/format/sheet"
	"dpnic/core/frontend/web"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/policy"
	"dpnic/core/registry"
)

func listHosts(v *visit) error {
	found, err := v.Registry.ListHosts(v.ctx, v.by.Actor, v.objectQuery(v.field("after"), pageSize))
	if err != nil {
		return err
	}
	list := objectList[model.Host]{Items: found.Items, Pager: v.pager(found.Next)}
	if name, err := typedHost(v.field("q")); err == nil {
		list.LookUp = hostsPath + "/" + string(name)
	}
	return show(v, "hosts", list)
}

func exportHosts(v *visit) error {
	return v.export("hosts.csv", []string{"host", "addresses", "statuses", "domains", "created"}, func(after string) (rows [][]sheet.Cell, next string, err error) {
		found, err := v.Registry.ListHosts(v.ctx, v.by.Actor, v.objectQuery(after, exportPageSize))
		for _, h := range found.Items {
			rows = append(rows, []sheet.Cell{
				sheet.Text(h.Name), sheet.Text(joinAddresses(h.Addresses, " ")), spacedCell(h.AllStatuses()),
				sheet.Count(int(h.Links)), sheet.Text(calendar.DateOf(h.Created)),
			})
		}
		return rows, found.Next, err
	})
}

type hostPage struct {
	registry.HostView
	Own      bool
	Settable model.Statuses
	History  []model.HistoryEntry
}

func showHost(v *visit) error {
	name, err := typedHost(v.r.PathValue("name"))
	if err != nil {
		return err
	}
	h, err := v.Registry.HostInfo(v.ctx, v.by.Actor, name)
	if err != nil {
		return err
	}
	p := hostPage{HostView: h, Own: h.Sponsor == v.by.Registrar, Settable: policy.OwnStatuses[model.KindHost]}
	if p.Own {
		if p.History, err = v.Registry.OwnHistory(v.ctx, v.by.Actor, model.KindHost, string(name)); err != nil {
			return err
		}
	}
	if !v.posted() || !v.form.Has("had-addresses") {
		v.form = url.Values{"addresses": {joinAddresses(h.Addresses, "\n")}, "had-addresses": {joinAddresses(h.Addresses, " ")}}
		v.fillStatuses(h.Statuses)
	}
	v.here = hostsPath + "/" + string(name)
	return show(v, "host", p)
}

func newHostForm(v *visit) error {
	v.here = hostsPath + "/new"
	return show(v, "host_new", struct{}{})
}

func createHost(v *visit) error {
	name, badName := typedHost(v.field("name"))
	addresses, err := separated(v.field("addresses"), model.ParseAddress)
	if err = cmp.Or(badName, err); err == nil {
		_, err = v.Registry.CreateHost(v.ctx, v.once(), model.NameServer{Name: name, Addresses: addresses})
	}
	if !succeeded(err) {
		return v.again(err, newHostForm)
	}
	return v.done(hostsPath+"/"+string(name), web.T("The host has been created.", "Хост створено."))
}

func editHost(v *visit) error {
	name, badName := typedHost(v.r.PathValue("name"))
	had, badOld := separated(v.field("had-addresses"), netip.ParseAddr)
	wanted, err := separated(v.field("addresses"), model.ParseAddress)
	if badOld != nil {
		return errBadForm
	}
	if err = cmp.Or(badName, err, policy.CheckAddresses(name, wanted)); err == nil {
		but := func(all, some []netip.Addr) []netip.Addr {
			return slices.DeleteFunc(slices.Clone(all), func(a netip.Addr) bool { return slices.Contains(some, a) })
		}
		_, err = v.Registry.UpdateHost(v.ctx, v.once(), registry.HostUpdate{
			Name: name, Remove: but(had, wanted), Add: but(wanted, had), Statuses: v.tickedStatuses(model.KindHost),
		})
	}
	if !succeeded(err) {
		return v.again(err, showHost)
	}
	return v.done(hostsPath+"/"+string(name), web.T("The host has been changed.", "Хост змінено."))
}

func deleteHost(v *visit) error {
	name, err := typedHost(v.r.PathValue("name"))
	if err == nil {
		err = v.Registry.DeleteHost(v.ctx, v.once(), name, v.form.Has("force"))
	}
	if !succeeded(err) {
		return v.again(err, showHost)
	}
	return v.done(hostsPath, web.T("The host %s has been deleted.", "Хост %s видалено.", name))
}
