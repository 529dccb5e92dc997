package portal

import (
	"cmp"
	"strconv"

	"dpnic/core/billing"
	"dpnic/core/format/sheet"
	"dpnic/core/frontend/web"
	"dpnic/core/model/calendar"
	"dpnic/core/registry"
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
	billing.Line
	What web.Text
}

type statementPage struct {
	billing.Statement
	Rows  []statementRow
	Pager web.Pager
}

// readStatement covers the form's period, or this month if it names none.
func (v *visit) readStatement() (registry.Statement, error) {
	if !v.Form.Has("from") && !v.Form.Has("to") {
		v.Form.Set("from", v.Now().In(calendar.Kyiv).Format("2006-01")+"-01")
	}
	from, badFrom := unlessBlank(v.Field("from"), calendar.ParseDate)
	to, badTo := unlessBlank(v.Field("to"), calendar.ParseDate)
	if cmp.Or(badFrom, badTo) != nil {
		return registry.Statement{}, web.Invalid("Write the dates as YYYY-MM-DD.", "Укажіть дати у вигляді РРРР-ММ-ДД.")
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
	skip = max(skip, 0)
	p, i, next := statementPage{Statement: s.Statement}, 0, ""
	for line, err := range s.Lines {
		if err != nil {
			return err
		}
		if len(p.Rows) == web.PageSize {
			next = strconv.Itoa(i)
			break
		}
		if i++; i > skip {
			p.Rows = append(p.Rows, statementRow{line, cmp.Or(statementKinds[line.Kind], web.Text{EN: string(line.Kind), UK: string(line.Kind)})})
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
	return v.ExportStream("statement.csv", sheet.Statement(s.Lines))
}
