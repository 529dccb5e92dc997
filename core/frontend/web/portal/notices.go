package portal

import (
	"dpnic/core/frontend/web"
	"dpnic/core/model/refusal"
	"dpnic/core/registry"
)

type noticesPage struct {
	Items []registry.PollHead
	Pager pager
}

func listNotices(v *visit) error {
	items, err := v.Registry.Notices(v.ctx, v.by.Actor, registry.NoticeID(v.field("after")), pageSize+1)
	if err != nil {
		return err
	}
	var next registry.NoticeID
	if len(items) > pageSize {
		items, next = items[:pageSize], items[pageSize-1].ID
	}
	return show(v, "notices", noticesPage{items, v.pager(string(next))})
}

func acknowledgeNotices(v *visit) error {
	ids := v.form["id"]
	if v.form.Has("all") {
		ids = v.form["shown"]
	}
	if len(ids) == 0 || len(ids) > pageSize {
		return v.again(invalid("Tick 1 to %d notices.", "Позначте від 1 до %d повідомлень.", pageSize), listNotices)
	}
	for _, id := range ids {
		// One that is gone was acknowledged by EPP, or when this form first came.
		if _, err := v.Registry.Acknowledge(v.ctx, v.by, registry.NoticeID(id)); err != nil && refusal.KindOf(err) != refusal.NotFound {
			return v.again(err, listNotices)
		}
	}
	return v.done(noticesPath, web.T("The notices have been acknowledged.", "Отримання повідомлень підтверджено."))
}
