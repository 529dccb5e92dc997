package portal

import (
	"dpnic/core/frontend/autodbm"
	"dpnic/core/frontend/autodbm/request"
	"dpnic/core/frontend/web"
)

type mailLogPage struct {
	Items []autodbm.LoggedRequest
	Pager pager
}

func listMail(v *visit) error {
	items, err := v.Robot.Requests(v.ctx, v.by.Actor, v.by.Registrar, v.field("after"), pageSize+1)
	if err != nil {
		return err
	}
	var next string
	if len(items) > pageSize {
		items, next = items[:pageSize], items[pageSize-1].Key
	}
	return show(v, "mail", mailLogPage{items, v.pager(next)})
}

type mailVerdict struct {
	autodbm.Verdict
	Why web.Text
}

func mailCheckForm(v *visit) error { return showMailCheck(v, nil) }

func showMailCheck(v *visit, verdict *mailVerdict) error {
	v.here = mailPath + "/check"
	return show(v, "mail_check", verdict)
}

func checkMail(v *visit) error {
	pasted := v.form.Get("request")
	v.form.Set("request", request.MaskPasswords(pasted))
	verdict, err := v.Robot.DryRun(v.ctx, v.by.Actor, pasted)
	if err != nil {
		return v.again(err, mailCheckForm)
	}
	shown := mailVerdict{Verdict: verdict}
	if verdict.Failure != nil {
		shown.Why = v.problemOf(verdict.Failure).Text
	}
	return showMailCheck(v, &shown)
}
