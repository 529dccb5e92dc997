package portal

import (
	"dpnic/core/frontend/autodbm"
	"dpnic/core/frontend/autodbm/request"
	"dpnic/core/frontend/web"
)

type mailLogPage struct {
	Items []autodbm.LoggedRequest
	Pager web.Pager
}

func listMail(v *visit) error {
	items, err := v.Robot.Requests(v.Ctx, v.By.Actor, v.By.Registrar, v.Field("after"), web.PageSize+1)
	if err != nil {
		return err
	}
	var next string
	if len(items) > web.PageSize {
		items, next = items[:web.PageSize], items[web.PageSize-1].Key
	}
	return show(v, "mail", mailLogPage{items, v.Pager(next)})
}

type mailVerdict struct {
	autodbm.Verdict
	Why web.Text
}

func mailCheckForm(v *visit) error { return showMailCheck(v, nil) }

func showMailCheck(v *visit, verdict *mailVerdict) error {
	v.Here = mailPath + "/check"
	return show(v, "mail_check", verdict)
}

func checkMail(v *visit) error {
	pasted := v.Form.Get("request")
	v.Form.Set("request", request.MaskPasswords(pasted))
	verdict, err := v.Robot.DryRun(v.Ctx, v.By.Actor, pasted)
	if err != nil {
		return web.Again(v, err, mailCheckForm)
	}
	shown := mailVerdict{Verdict: verdict}
	if verdict.Failure != nil {
		shown.Why = v.ProblemOf(verdict.Failure).Text
	}
	return showMailCheck(v, &shown)
}
