package portal

import (
	"errors"
	"net/http"

	"dpnic/core/auth/users"
	"dpnic/core/frontend/web"
)

const accountPath = "/portal/account"

// A read-only user too looks after its own password and second factor.
func accountRoutes() []Route {
	return []Route{
		get(accountPath, Reader, accountPage),
		post(accountPath+"/password", Reader, changePassword),
		post(accountPath+"/totp/begin", Reader, enrolmentPage),
		get(accountPath+"/totp.png", Reader, enrolmentImage),
		post(accountPath+"/totp/confirm", Reader, confirmTOTP),
		post(accountPath+"/totp/disable", Reader, disableTOTP),
	}
}

func accountPage(v *visit) error {
	v.here = accountPath
	return show(v, "account", struct{}{})
}

// ownError words what is wrong with the user's own secrets.
func ownError(err error) error {
	switch {
	case errors.Is(err, users.ErrLocked):
		return errLocked
	case errors.Is(err, users.ErrCredentials), errors.Is(err, users.ErrNeedsCode):
		return &problem{http.StatusForbidden, web.T("The password or the code is wrong.", "Неправильний пароль або код.")}
	}
	return err
}

func changePassword(v *visit) error {
	if v.form.Get("new") != v.form.Get("repeat") {
		return v.again(invalid("The two new passwords differ.", "Нові паролі не збігаються."), accountPage)
	}
	if err := v.Accounts.ChangePassword(v.ctx, v.token, v.form.Get("password"), v.form.Get("new")); err != nil {
		return v.again(ownError(err), accountPage)
	}
	// The change has ended this session too.
	v.setCookie(sessionCookie, "", expired)
	return v.redirect(loginPath + "?changed=1")
}

func enrolmentPage(v *visit) error {
	v.here = accountPath
	enrolment, err := v.Accounts.BeginTOTP(v.ctx, v.token)
	if err != nil {
		return err
	}
	return show(v, "account_totp", enrolment)
}

func enrolmentImage(v *visit) error {
	enrolment, err := v.Accounts.BeginTOTP(v.ctx, v.token)
	if err != nil {
		return err
	}
	image, err := enrolment.PNG()
	if err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "image/png")
	_, _ = v.w.Write(image) // The reader has gone.
	return nil
}

func confirmTOTP(v *visit) error {
	if err := v.Accounts.ConfirmTOTP(v.ctx, v.token, v.form.Get("password"), v.field("code")); err != nil {
		return v.again(ownError(err), enrolmentPage)
	}
	return v.done(accountPath, web.T("Two-step login is on.", "Двоетапний вхід увімкнено."))
}

func disableTOTP(v *visit) error {
	if err := v.Accounts.DisableTOTP(v.ctx, v.token, v.form.Get("password"), v.field("code")); err != nil {
		return v.again(ownError(err), accountPage)
	}
	return v.done(accountPath, web.T("Two-step login is off.", "Двоетапний вхід вимкнено."))
}
