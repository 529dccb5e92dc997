package portal

import (
	"net/url"
	"strings"

	"dpnic/core/format/namelist"
	"dpnic/core/format/sheet"
	"dpnic/core/frontend/web"
	"dpnic/core/jobs/bulk"
	"dpnic/core/model"
)

func bulkURL(id bulk.ID) string { return bulkPath + "/" + url.PathEscape(string(id)) }

func (v *visit) jobID() bulk.ID { return bulk.ID(v.HTTP.PathValue("id")) }

type bulkPage struct {
	bulk.Report
	Balance model.Money
	// Going says that the page will load again by itself.
	Going bool
}

func (p bulkPage) Shortfall() model.Money { return max(p.Cost-max(p.Balance, 0), 0) }

// BadLines counts the entries of the list that could not be read.
func (p bulkPage) BadLines() (n int) {
	for _, m := range p.Remarks {
		if m.Reason == namelist.Bad {
			n++
		}
	}
	return n
}

func showBulk(v *visit) error { return showBulkJob(v, false) }

func showBulkJob(v *visit, going bool) error {
	report, err := v.jobs().Report(v.Ctx, v.By, v.jobID())
	if err != nil {
		return err
	}
	v.Here = bulkURL(report.ID)
	if going && !report.Busy() {
		return v.Redirect(v.Here)
	}
	p := bulkPage{Report: report, Going: going}
	if report.Stage == bulk.Previewed {
		account, err := v.Registry.Balance(v.Ctx, v.By.Actor, v.By.Registrar)
		if err != nil {
			return err
		}
		p.Balance = account.Balance
	}
	if going {
		v.Here += "/run"
		v.W.Header().Set("Refresh", "1; url="+v.Here)
	}
	return show(v, "bulk_job", p)
}

// runBulk is a GET so that the page can go on without script. It spends nothing
// that confirmBulk has not allowed.
func runBulk(v *visit) error {
	if err := v.jobs().Advance(v.Ctx, v.By, v.jobID()); err != nil {
		return web.Again(v, err, showBulk)
	}
	return showBulkJob(v, true)
}

func confirmBulk(v *visit) error {
	if err := v.jobs().Confirm(v.Ctx, v.By, v.jobID()); err != nil {
		return web.Again(v, err, showBulk)
	}
	return v.Redirect(bulkURL(v.jobID()) + "/run")
}

func stopBulk(v *visit) error {
	if err := v.jobs().Stop(v.Ctx, v.By, v.jobID()); err != nil {
		return web.Again(v, err, showBulk)
	}
	return v.Redirect(bulkURL(v.jobID()))
}

func exportBulk(v *visit) error {
	report, err := v.jobs().Report(v.Ctx, v.By, v.jobID())
	if err != nil {
		return err
	}
	language := web.LanguageOf(v.HTTP)
	t := sheet.Table{Columns: []string{"line", "domain", "outcome", "confirmed price", "old expiry", "new expiry", "old name servers", "detail"}}
	for _, row := range report.Rows {
		var price, until sheet.Cell
		if report.Action == bulk.Renew && (row.Outcome == bulk.Ready || row.Outcome == bulk.Done) {
			price, until = sheet.Amount(row.Price), sheet.Text(row.NewExpiry)
		}
		var details []string
		for _, p := range row.Details() {
			details = append(details, web.Say(p).In(language))
		}
		t.Rows = append(t.Rows, []sheet.Cell{
			sheet.Count(row.Line), sheet.Text(row.Name), sheet.Text(row.Outcome), price, sheet.Text(row.Expiry), until, spacedCell(row.Had), sheet.Text(strings.Join(details, " ")),
		})
	}
	for _, m := range report.Remarks {
		if m.Reason == namelist.Bad {
			t.Rows = append(t.Rows, []sheet.Cell{sheet.Count(m.Line), sheet.Text(m.Text), sheet.Text("unreadable"), {}, {}, {}, {}, sheet.Text(web.Say(m.Why()).In(language))})
		}
	}
	return v.ExportStream("bulk.csv", t.Stream())
}
