package portal

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"dpnic/core/auth/users"
	"dpnic/core/frontend/web"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store/receipt"
)

// The hidden fields that the template "guard" puts into every form that posts.
const (
	keyField  = "form-key"
	onceField = "form-once"
)

// formLife outlasts any session, and so any form that can still be sent.
const formLife = 7 * 24 * time.Hour

// visit is one request.
type visit struct {
	*portal
	ctx    context.Context
	w      http.ResponseWriter
	r      *http.Request
	policy *policy.Policy

	token   users.Token
	session users.Session
	// by is the user as a caller, for reading. A change takes once().
	by registry.Caller
	// form is a POST's body or a GET's query. Pages fill their fields from it.
	form url.Values
	// refused is why the form is shown again.
	refused *problem
	// here, if set, is the address that the language switch leads to.
	here string
}

func (v *visit) posted() bool { return v.r.Method == http.MethodPost }

func (v *visit) full() bool { return v.token != "" && v.session.User.Access == users.Full }

func (v *visit) run(route Route) error {
	if route.Need != Anyone {
		err := v.resume()
		if errors.Is(err, users.ErrNoSession) {
			return v.askToLogIn()
		}
		if err != nil {
			return err
		}
	}
	if route.Need == Writer && !v.full() {
		return errReadOnly
	}
	if err := v.readForm(); err != nil {
		return err
	}
	if v.posted() && route.Need != Anyone {
		if !hmac.Equal([]byte(v.field(keyField)), []byte(v.session.FormKey)) || v.field(onceField) == "" {
			return errForged
		}
	}
	return route.handle(v)
}

func (v *visit) resume() error {
	token := users.Token(v.cookie(sessionCookie))
	if token == "" {
		return users.ErrNoSession
	}
	session, err := v.Accounts.Resume(v.ctx, token)
	if err == nil {
		v.token, v.session, v.by = token, session, registry.As(session.User.Actor())
	}
	return err
}

func (v *visit) readForm() error {
	if !v.posted() {
		v.form = v.r.URL.Query()
		return nil
	}
	err := v.r.ParseForm()
	if err == nil {
		// The whole body fits in memory, so an upload leaves no file behind.
		err = v.r.ParseMultipartForm(web.MaxBodyBytes)
	}
	if _, large := errors.AsType[*http.MaxBytesError](err); large {
		return errTooLarge
	}
	if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return errBadForm
	}
	v.form = v.r.PostForm
	return nil
}

// field returns a value of the form, without the spaces around it.
func (v *visit) field(name string) string { return strings.TrimSpace(v.form.Get(name)) }

// once returns the caller for the one change that this form makes. If the same
// form comes again, the command returns receipt.ErrDone; see succeeded. A form
// that was edited after going back to it is a new request.
func (v *visit) once() registry.Caller {
	by := v.by
	by.Receipt = receipt.Receipt{
		ID:      receipt.ID("web-" + v.sign(v.r.URL.Path+"?"+v.form.Encode())),
		Expires: v.now().Add(formLife).Truncate(time.Second),
	}
	return by
}

// succeeded reports whether a change took effect, now or when its form first came.
func succeeded(err error) bool { return err == nil || errors.Is(err, receipt.ErrDone) }

// sign binds a text to the session.
func (v *visit) sign(text string) string {
	mac := hmac.New(sha256.New, []byte(v.session.FormKey))
	mac.Write([]byte(text))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}

// now is the registry's time.
func (v *visit) now() time.Time { return v.Registry.Clock().Now() }

func (v *visit) redirect(to string) error {
	http.Redirect(v.w, v.r, to, http.StatusSeeOther)
	return nil
}
