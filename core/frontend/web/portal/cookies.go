package portal

import (
	"crypto/hmac"
	"encoding/base64"
	"net/http"
	"strings"

	"dpnic/core/frontend/web"
)

type cookieName string

const (
	sessionCookie cookieName = "dpnic-session"
	messageCookie cookieName = "dpnic-message"
	loginCookie   cookieName = "dpnic-login"
)

// The lives of cookies, as http.Cookie's MaxAge.
const (
	untilClosed = 0
	fiveMinutes = 5 * 60
	expired     = -1
)

// wireName keeps other sites from planting our cookies. In a registry's zone, its neighbours are anybody.
func (v *visit) wireName(name cookieName) string {
	if web.Secure(v.r) {
		return "__Host-" + string(name)
	}
	return string(name)
}

func (v *visit) cookie(name cookieName) string {
	c, err := v.r.Cookie(v.wireName(name))
	if err != nil {
		return ""
	}
	return c.Value
}

func (v *visit) setCookie(name cookieName, value string, life int) {
	http.SetCookie(v.w, &http.Cookie{
		Name: v.wireName(name), Value: value, Path: "/", MaxAge: life,
		HttpOnly: true, Secure: web.Secure(v.r), SameSite: http.SameSiteLaxMode,
	})
}

// done redirects to a page, which shows the message once. It travels in a cookie, so keep it to a sentence or two.
func (v *visit) done(to string, message web.Text) error {
	text := base64.RawURLEncoding.EncodeToString([]byte(message.EN + "\x00" + message.UK))
	v.setCookie(messageCookie, text+"."+v.sign(text), fiveMinutes)
	return v.redirect(to)
}

// takeMessage returns what done left for this session, if anything.
func (v *visit) takeMessage() *web.Text {
	text, signature, found := strings.Cut(v.cookie(messageCookie), ".")
	if !found || v.token == "" {
		return nil
	}
	v.setCookie(messageCookie, "", expired)
	raw, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || !hmac.Equal([]byte(signature), []byte(v.sign(text))) {
		return nil
	}
	en, uk, _ := strings.Cut(string(raw), "\x00")
	return &web.Text{EN: en, UK: uk}
}
