package portal

import (
	"cmp"
	"strconv"

	"dpnic/core/billing"
	"dpnic/core/format/sheet"
	"dpnic/core/frontend/web"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
)

var statementKinds = map[billing.Kind]web.Text{
	billing.Deposit:    web.T("Deposit", "Поповнення"),
	billing.Correction: web.T("Correction", "Коригування"),
	billing.Create:     web.T("Registration", "Реєстрація"),
	billing.Renew:      web.T("Renewal", "Продовження"),
	billing.AutoRenew:  web.T("Automatic renewal", "Автоматичне продовження"),
	billing.Transfer:   web.T("Transfer", "Трансфер"),
	billing.Restore:    web.T("Restore", "Відновлення"),
}

type statementRow struct {
	billing.Entry
	What    web.Text
	Balance model.Money
}

type statementPage struct {
	billing.Statement
	In, Out model.Money
	Rows    []statementRow
	Pager   web.Pager
}

// readStatement covers the form's period, or this month if it names none.
func (v *visit) readStatement() (billing.Statement, error) {
	if !v.Form.Has("from") && !v.Form.Has("to") {
		v.Form.Set("from", v.Now().In(calendar.Kyiv).Format("2006-01")+"-01")
	}
	from, badFrom := unlessBlank(v.Field("from"), calendar.ParseDate)
	to, badTo := unlessBlank(v.Field("to"), calendar.ParseDate)
	if cmp.Or(badFrom, badTo) != nil {
		return billing.Statement{}, web.Invalid("Write the dates as YYYY-MM-DD.", "Укажіть дати у вигляді РРРР-ММ-ДД.")
	}
	return v.Registry.Statement(v.Ctx, v.By.Actor, v.By.Registrar, from, to)
}

func showStatement(v *visit) error {
	s, err := v.readStatement()
	if err != nil {
		return web.Again(v, err, func(v *visit) error { return show(v, "statement", statementPage{}) })
	}
	// The ledger only grows at its end, so a count of rows is a stable cursor.
	skip, _ := strconv.Atoi(v.Field("after")) // Anything else is the first page.
	skip = min(max(skip, 0), len(s.Entries))
	p, i, next := statementPage{Statement: s, In: s.Entries.Credits(), Out: s.Entries.Debits()}, 0, ""
	for e, balance := range s.Balances() {
		if i == skip+web.PageSize {
			next = strconv.Itoa(i)
			break
		}
		if i++; i > skip {
			p.Rows = append(p.Rows, statementRow{e, cmp.Or(statementKinds[e.Kind], web.Text{EN: string(e.Kind), UK: string(e.Kind)}), balance})
		}
	}
	p.Pager = v.Pager(next)
	return show(v, "statement", p)
}

func exportStatement(v *visit) error {
	s, err := v.readStatement()
	if err != nil {
		return err
	}
	return v.ExportTable("statement.csv", sheet.Statement(s))
}
