package portal

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"net/http"
	"net/url"
	"path"
	"strings"

	"dpnic/core/auth/users"
	"dpnic/core/frontend/web"
)

const loginPath = "/portal/login"

func loginRoutes() []Route {
	return []Route{
		get(loginPath, Anyone, loginForm),
		post(loginPath, Anyone, logIn),
		post("/portal/logout", Reader, logOut),
	}
}

func (v *visit) askToLogIn() error {
	if v.r.Method != http.MethodGet || v.r.URL.Path == Path {
		return v.redirect(loginPath)
	}
	return v.redirect(loginPath + "?" + url.Values{"next": {v.r.URL.RequestURI()}}.Encode())
}

// inPortal returns the address if it is one of the portal's, and otherwise the front page.
func inPortal(address string) string {
	u, err := url.Parse(address)
	if err != nil || !strings.HasPrefix(address, Path) || path.Clean(u.Path) != u.Path || strings.Contains(u.Path, `\`) {
		return Path
	}
	return u.RequestURI()
}

func loginForm(v *visit) error { return showLogin(v, "") }

// showLogin shows the first step, or with a sealed password the second.
func showLogin(v *visit, sealed string) error {
	v.here = loginPath + "?" + url.Values{"next": {inPortal(v.field("next"))}}.Encode()
	return show(v, "login", sealed)
}

func logIn(v *visit) error {
	attempt := users.Attempt{Name: v.field("name"), Password: v.form.Get("password"), Code: v.field("code"), From: web.Client(v.r)}
	sealed := v.field("sealed")
	if sealed != "" {
		var ok bool
		if attempt.Password, ok = v.unseal(sealed); !ok {
			return v.again(invalid("The code came too late. Log in again.", "Час на введення коду минув. Увійдіть ще раз."), loginForm)
		}
	}
	token, err := v.Accounts.LogIn(v.ctx, attempt)
	switch {
	case errors.Is(err, users.ErrNeedsCode):
		if sealed, err = v.seal(attempt.Password); err != nil {
			return err
		}
		return showLogin(v, sealed)
	case errors.Is(err, users.ErrLocked):
		return v.again(errLocked, loginForm)
	case errors.Is(err, users.ErrCredentials) && sealed != "":
		v.refused = &problem{http.StatusForbidden, web.T("The code is wrong or has been used. Enter the next one.", "Код неправильний або вже використаний. Введіть наступний.")}
		return showLogin(v, sealed)
	case errors.Is(err, users.ErrCredentials):
		return v.again(&problem{http.StatusForbidden, web.T("The user name or the password is wrong.", "Неправильне ім’я користувача або пароль.")}, loginForm)
	case err != nil:
		return v.again(err, loginForm)
	}
	if sealed != "" {
		v.setCookie(loginCookie, "", expired)
	}
	v.setCookie(sessionCookie, string(token), untilClosed)
	return v.redirect(inPortal(v.field("next")))
}

var errLocked = &problem{http.StatusTooManyRequests, web.T("There have been too many wrong attempts. Try again later, or ask the registry's operator.", "Забагато невдалих спроб. Спробуйте пізніше або зверніться до оператора реєстру.")}

// seal carries the password to the second step with no state on the server.
// The page holds it encrypted, and a short-lived cookie holds the key.
func (v *visit) seal(password string) (string, error) {
	key := make([]byte, 32)
	_, _ = rand.Read(key) // It never fails.
	box, err := newBox(key)
	if err != nil {
		return "", err
	}
	v.setCookie(loginCookie, base64.RawURLEncoding.EncodeToString(key), fiveMinutes)
	return base64.RawURLEncoding.EncodeToString(box.Seal(nil, nil, []byte(password), nil)), nil
}

func (v *visit) unseal(sealed string) (string, bool) {
	// What does not decode does not open either.
	key, _ := base64.RawURLEncoding.DecodeString(v.cookie(loginCookie))
	raw, _ := base64.RawURLEncoding.DecodeString(sealed)
	box, err := newBox(key)
	if err != nil {
		return "", false
	}
	password, err := box.Open(nil, nil, raw, nil)
	return string(password), err == nil
}

func newBox(key []byte) (cipher.AEAD, error) {
	block, err := aes.NewCipher(key)
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithRandomNonce(block)
}

func logOut(v *visit) error {
	if err := v.Accounts.LogOut(v.ctx, v.token); err != nil {
		return err
	}
	v.setCookie(sessionCookie, "", expired)
	return v.redirect(loginPath)
}
