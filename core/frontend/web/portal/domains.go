package portal

import (
	"strings"
	"time"

	"dpnic/core/format/sheet"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/registry"
)

const domainsPath = "/portal/domains"

func domainRoutes() []Route {
	const one, transfer = domainsPath + "/{name}", transfersPath + "/{name}"
	return []Route{
		get(Path+"{$}", Reader, overviewPage),
		get(domainsPath, Reader, domainList),
		get(domainsPath+".csv", Reader, exportDomains),
		get(registerPath, Writer, startRegistration),
		post(registerPath, Writer, continueRegistration),
		get(one, Reader, domainPage),
		get(one+"/edit", Writer, startDomainEdit),
		post(one+"/edit", Writer, editDomain),
		get(one+"/renew", Writer, renewalForm),
		post(one+"/renew", Writer, renewDomain),
		get(one+"/delete", Writer, deletionForm),
		post(one+"/delete", Writer, deleteDomain),
		get(one+"/restore", Writer, restoreForm),
		post(one+"/restore", Writer, restoreDomain),
		get(transfersPath, Reader, transferList),
		post(transfersPath+"/info", Reader, foreignDomain),
		post(transfersPath+"/query", Reader, queryTransfer),
		post(transfersPath+"/request", Writer, requestTransfer),
		get(transfer, Reader, transferPage),
		post(transfer+"/approve", Writer, approveTransfer),
		post(transfer+"/reject", Writer, rejectTransfer),
		post(transfer+"/cancel", Writer, cancelTransfer),
	}
}

func domainURL(name names.Domain) string { return domainsPath + "/" + string(name) }

type overviewView struct {
	registry.Overview
	Now time.Time
}

func overviewPage(v *visit) error {
	overview, err := v.Registry.Overview(v.ctx, v.by.Actor)
	if err != nil {
		return err
	}
	return show(v, "overview", overviewView{overview, v.now()})
}

func (v *visit) domainQuery(after string, limit int) registry.ListQuery {
	query := registry.ListQuery{Search: v.field("q"), After: after, Limit: limit}
	if strings.Contains(query.Search, "/") {
		if name, err := names.ParseTyped(query.Search); err == nil {
			query.Search = name
		}
	}
	switch v.field("only") {
	case "expired":
		query.ExpiringBy = v.now()
	case "30":
		query.ExpiringBy = calendar.AddDays(v.now(), 30)
	case "90":
		query.ExpiringBy = calendar.AddDays(v.now(), 90)
	case "transfer":
		query.PendingTransfer = true
	}
	return query
}

type domainListView struct {
	Domains []model.Domain
	Pager   pager
	Now     time.Time
}

func domainList(v *visit) error {
	found, err := v.Registry.ListDomains(v.ctx, v.by.Actor, v.domainQuery(v.field("after"), pageSize))
	if err != nil {
		return err
	}
	return show(v, "domains", domainListView{found.Items, v.pager(found.Next), v.now()})
}

func exportDomains(v *visit) error {
	columns := []string{"domain", "unicode", "statuses", "created", "expires", "registrant", "nameservers"}
	return v.export("domains.csv", columns, func(after string) (rows [][]sheet.Cell, next string, err error) {
		found, err := v.Registry.ListDomains(v.ctx, v.by.Actor, v.domainQuery(after, exportPageSize))
		now := v.now()
		for _, d := range found.Items {
			rows = append(rows, []sheet.Cell{
				sheet.Text(d.Name), sheet.Text(names.Unicode(string(d.Name))),
				sheet.Text(joinEach(d.StatusesAt(now), " ", v.policy.StatusName)),
				sheet.Text(calendar.DateOf(d.Created)), sheet.Text(calendar.DateOf(d.Expires)), sheet.Text(d.Registrant),
				sheet.Text(joinEach(d.NameServers, " ", func(h model.HostRef) string { return string(h.Name) })),
			})
		}
		return rows, found.Next, err
	})
}
