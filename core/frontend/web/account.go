package web

import (
	"errors"
	"net/http"

	"dpnic/core/auth/users"
)

func (s *Site) accountPath() string { return s.Home + "account" }

// A read-only user too looks after its own password and second factor.
func accountRoutes(home string) []Route[*Request] {
	path := home + "account"
	return []Route[*Request]{
		Get(path, Reader, accountPage),
		Post(path+"/password", Reader, changePassword),
		Post(path+"/totp/begin", Reader, enrolmentPage),
		Get(path+"/totp.png", Reader, enrolmentImage),
		Post(path+"/totp/confirm", Reader, confirmTOTP),
		Post(path+"/totp/disable", Reader, disableTOTP),
	}
}

func accountPage(q *Request) error {
	q.Here = q.site.accountPath()
	return showShared(q, "account", struct{}{})
}

// ownError words what is wrong with the user's own secrets.
func ownError(err error) error {
	switch {
	case errors.Is(err, users.ErrLocked):
		return errLocked
	case errors.Is(err, users.ErrCredentials), errors.Is(err, users.ErrNeedsCode):
		return &Problem{http.StatusForbidden, T("The password or the code is wrong.", "Неправильний пароль або код.")}
	}
	return err
}

func changePassword(q *Request) error {
	if q.Form.Get("new") != q.Form.Get("repeat") {
		return Again(q, Invalid("The two new passwords differ.", "Нові паролі не збігаються."), accountPage)
	}
	if err := q.site.Accounts.ChangePassword(q.Ctx, q.Token, q.Form.Get("password"), q.Form.Get("new")); err != nil {
		return Again(q, ownError(err), accountPage)
	}
	// The change has ended this session too.
	q.setCookie(sessionCookie, "", expired)
	return q.Redirect(q.site.loginPath() + "?changed=1")
}

func enrolmentPage(q *Request) error {
	q.Here = q.site.accountPath()
	enrolment, err := q.site.Accounts.BeginTOTP(q.Ctx, q.Token)
	if err != nil {
		return err
	}
	return showShared(q, "account_totp", enrolment)
}

func enrolmentImage(q *Request) error {
	enrolment, err := q.site.Accounts.BeginTOTP(q.Ctx, q.Token)
	if err != nil {
		return err
	}
	image, err := enrolment.PNG()
	if err != nil {
		return err
	}
	q.W.Header().Set("Content-Type", "image/png")
	_, _ = q.W.Write(image) // The reader has gone.
	return nil
}

func confirmTOTP(q *Request) error {
	if err := q.site.Accounts.ConfirmTOTP(q.Ctx, q.Token, q.Form.Get("password"), q.Field("code")); err != nil {
		return Again(q, ownError(err), enrolmentPage)
	}
	return q.Done(q.site.accountPath(), T("Two-step login is on.", "Двоетапний вхід увімкнено."))
}

func disableTOTP(q *Request) error {
	if err := q.site.Accounts.DisableTOTP(q.Ctx, q.Token, q.Form.Get("password"), q.Field("code")); err != nil {
		return Again(q, ownError(err), accountPage)
	}
	return q.Done(q.site.accountPath(), T("Two-step login is off.", "Двоетапний вхід вимкнено."))
}
