package web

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
)

func loginRoutes(home string) []Route[*Request] {
	return []Route[*Request]{
		Get(home+"login", Anyone, loginForm),
		Post(home+"login", Anyone, logIn),
		Post(home+"logout", Reader, logOut),
	}
}

func (s *Site) loginPath() string { return s.Home + "login" }

func (q *Request) askToLogIn() error {
	if q.HTTP.Method != http.MethodGet || q.HTTP.URL.Path == q.site.Home {
		return q.Redirect(q.site.loginPath())
	}
	return q.Redirect(q.site.loginPath() + "?" + url.Values{"next": {q.HTTP.URL.RequestURI()}}.Encode())
}

// within returns the address if it is one of the site's, and otherwise the front page.
func (s *Site) within(address string) string {
	u, err := url.Parse(address)
	if err != nil || !strings.HasPrefix(address, s.Home) || path.Clean(u.Path) != u.Path || strings.Contains(u.Path, `\`) {
		return s.Home
	}
	return u.RequestURI()
}

func loginForm(q *Request) error { return showLogin(q, "") }

// showLogin shows the first step, or with a sealed password the second.
func showLogin(q *Request, sealed string) error {
	q.Here = q.site.loginPath() + "?" + url.Values{"next": {q.site.within(q.Field("next"))}}.Encode()
	return showShared(q, "login", sealed)
}

func logIn(q *Request) error {
	attempt := users.Attempt{Name: q.Field("name"), Password: q.Form.Get("password"), Code: q.Field("code"), From: Client(q.HTTP)}
	sealed := q.Field("sealed")
	if sealed != "" {
		var ok bool
		if attempt.Password, ok = q.unseal(sealed); !ok {
			return Again(q, Invalid("The code came too late. Log in again.", "Час на введення коду минув. Увійдіть ще раз."), loginForm)
		}
	}
	token, err := q.site.Accounts.LogIn(q.Ctx, attempt)
	switch {
	case errors.Is(err, users.ErrNeedsCode):
		if sealed, err = q.seal(attempt.Password); err != nil {
			return err
		}
		return showLogin(q, sealed)
	case errors.Is(err, users.ErrLocked):
		return Again(q, errLocked, loginForm)
	case errors.Is(err, users.ErrCredentials) && sealed != "":
		q.Refused = &Problem{http.StatusForbidden, T("The code is wrong or has been used. Enter the next one.", "Код неправильний або вже використаний. Введіть наступний.")}
		return showLogin(q, sealed)
	case errors.Is(err, users.ErrCredentials):
		return Again(q, &Problem{http.StatusForbidden, T("The user name or the password is wrong.", "Неправильне ім’я користувача або пароль.")}, loginForm)
	case err != nil:
		return Again(q, err, loginForm)
	}
	if sealed != "" {
		q.setCookie(loginCookie, "", expired)
	}
	q.setCookie(sessionCookie, string(token), untilClosed)
	return q.Redirect(q.site.within(q.Field("next")))
}

var errLocked = &Problem{http.StatusTooManyRequests, T("There have been too many wrong attempts. Try again later, or ask the registry's operator.", "Забагато невдалих спроб. Спробуйте пізніше або зверніться до оператора реєстру.")}

// seal carries the password to the second step with no state on the server.
// The page holds it encrypted, and a short-lived cookie holds the key.
func (q *Request) seal(password string) (string, error) {
	key := make([]byte, 32)
	_, _ = rand.Read(key) // It never fails.
	box, err := newBox(key)
	if err != nil {
		return "", err
	}
	q.setCookie(loginCookie, base64.RawURLEncoding.EncodeToString(key), fiveMinutes)
	return base64.RawURLEncoding.EncodeToString(box.Seal(nil, nil, []byte(password), nil)), nil
}

func (q *Request) unseal(sealed string) (string, bool) {
	// What does not decode does not open either.
	key, _ := base64.RawURLEncoding.DecodeString(q.cookie(loginCookie))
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

func logOut(q *Request) error {
	if err := q.site.Accounts.LogOut(q.Ctx, q.Token); err != nil {
		return err
	}
	q.setCookie(sessionCookie, "", expired)
	return q.Redirect(q.site.loginPath())
}
