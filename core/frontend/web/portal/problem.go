package portal

import (
	"errors"
	"net/http"

	"dpnic/core/frontend/web"
	"dpnic/core/model/refusal"
	"dpnic/core/registry"
)

// problem is an error as a page tells it.
type problem struct {
	Status int
	Text   web.Text
}

func (p *problem) Error() string { return p.Text.EN }

// invalid refuses input that the portal itself cannot read. Its arguments are site.T's.
func invalid(en, uk string, args ...any) error {
	return &problem{http.StatusUnprocessableEntity, web.T(en, uk, args...)}
}

var (
	errNoPage   = &problem{http.StatusNotFound, web.T("There is no such page.", "Такої сторінки немає.")}
	errReadOnly = &problem{http.StatusForbidden, web.T("Your account can only read. Ask the registry's operator for full access.", "Ваш обліковий запис має доступ лише для читання. Повний доступ надає оператор реєстру.")}
	errForged   = &problem{http.StatusForbidden, web.T("This form is out of date or came from another site, so nothing was done. Open its page again.", "Форма застаріла або надійшла з іншого сайту, тож нічого не виконано. Відкрийте її сторінку ще раз.")}
	errBadForm  = &problem{http.StatusBadRequest, web.T("The form could not be read. Open its page again.", "Не вдалося прочитати форму. Відкрийте її сторінку ще раз.")}
	errTooLarge = &problem{http.StatusRequestEntityTooLarge, web.T("The request is larger than 1 MB; send less at a time.", "Запит більший за 1 МБ; надішліть менше за раз.")}
)

// problemOf words an error for the user. A fault's details go to the log alone.
func (v *visit) problemOf(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	if !refusal.Is(err) && !errors.Is(err, registry.ErrMaintenance) {
		v.Log.ErrorContext(v.ctx, "a portal request failed", "route", v.r.Pattern, "registrar", v.by.Registrar, "error", err)
	}
	return &problem{web.StatusOf(err), web.Explain(err)}
}

// again shows a form once more, with the error above it and the user's input in it.
func (v *visit) again(err error, form func(*visit) error) error {
	v.refused = v.problemOf(err)
	return form(v)
}

func (v *visit) fail(err error) {
	v.refused = v.problemOf(err)
	if err := show(v, "error", v.refused); err != nil {
		p := v.problemOf(err)
		http.Error(v.w, p.Text.In(web.LanguageOf(v.r)), p.Status)
	}
}
