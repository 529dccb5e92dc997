package portal_test

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/pquerna/otp/totp"

	"dpnic/core/auth/users"
	"dpnic/core/frontend/web"
	"dpnic/core/frontend/web/portal"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

func TestLoginLeadsBackToThePageAndLogoutEndsTheSession(t *testing.T) {
	everywhere(t, func(t *testing.T, g *testPortal) {
		name := g.user(alpha, users.Full).name
		c := g.stranger()
		p := c.get("/portal/domains?q=lypa").submit("/portal/login", "name", name, "password", "wrong-guess").is(403).lacks("wrong-guess")
		p = p.says("password is wrong", "Неправильне ім’я").submit("/portal/login", "password", userPassword).is(200)
		if p.url != "/portal/domains?q=lypa" {
			t.Errorf("landed on %s", p.url)
		}
		home, _ := url.Parse(origin)
		old := c.jar.Cookies(home)
		p.submit("/portal/logout").form("/portal/login")
		c.jar.SetCookies(home, old)
		c.get("/portal/").form("/portal/login")
	})
}

func TestLoginStaysInThePortalAndGuardsItsCookie(t *testing.T) {
	c := newTestPortal(t, policy.DPUA).user(alpha, users.Full)
	for _, next := range []string{"https://other.example/portal/x", "//other.example", `/\other.example`, "/portal/../..//other.example", `/portal/%2e%2e/\x`, ""} {
		p := c.send(formRequest("/portal/login", url.Values{"name": {c.name}, "password": {userPassword}, "next": {next}}))
		if to := p.header.Get("Location"); to != portal.Path {
			t.Errorf("%q leads to %q", next, to)
		}
		cookie, err := http.ParseSetCookie(p.header.Get("Set-Cookie"))
		if err != nil || !cookie.HttpOnly || !cookie.Secure || cookie.SameSite != http.SameSiteLaxMode || !strings.HasPrefix(cookie.Name, "__Host-") {
			t.Errorf("cookie %+v, %v", cookie, err)
		}
	}
	plain := formRequest("/portal/login", url.Values{"name": {c.name}, "password": {userPassword}})
	plain.TLS = nil
	if cookie := c.send(plain).is(303).header.Get("Set-Cookie"); strings.Contains(cookie, "Secure") {
		t.Error("a browser would drop a Secure cookie that came by HTTP")
	}
}

func TestPasswordAndSecondFactor(t *testing.T) {
	everywhere(t, func(t *testing.T, g *testPortal) {
		const next = "Another-13579-one"
		c := g.user(alpha, users.ReadOnly)
		p := c.get("/portal/account").submit("/portal/account/password", "password", userPassword, "new", next, "repeat", "x").is(422).lacks(next)
		p = p.submit("/portal/account/password", "password", userPassword, "new", next, "repeat", next).says("password is changed", "Пароль змінено")
		p.submit("/portal/login", "name", c.name, "password", next).is(200)

		p = c.get("/portal/account").submit("/portal/account/totp/begin").is(200)
		secret := regexp.MustCompile(`id="secret">(\w+)`).FindStringSubmatch(p.body)[1]
		code := func() string {
			g.Time.Advance(time.Minute)
			code, err := totp.GenerateCode(secret, g.Time.Now())
			g.Must(err)
			return code
		}
		if !strings.HasPrefix(c.get("/portal/account/totp.png").body, "\x89PNG") {
			t.Error("no QR code")
		}
		p.submit("/portal/account/totp/confirm", "password", next, "code", code()).says("login is on", "вхід увімкнено")
		c.get("/portal/account/totp.png").lacks("\x89PNG")

		c = g.stranger()
		p = c.get("/portal/account").submit("/portal/login", "name", "dp.alpha-reader", "password", next).is(200).lacks(next)
		c.get("/portal/").form("/portal/login")
		g.stranger().send(formRequest("/portal/login", with(p.form("/portal/login"), []string{"code", code()}))).is(422)
		p = p.submit("/portal/login", "code", "x").is(403).submit("/portal/login", "code", code()).is(200)
		p.submit("/portal/account/totp/disable", "password", next, "code", code()).says("login is off", "вхід вимкнено")
	})
}

func TestNoChangeWithoutTheRightAndTheFormKey(t *testing.T) {
	g := newTestPortal(t, policy.DPUA)
	g.NewDomain(alpha, lypa)
	writer, reader := g.user(alpha, users.Full), g.user(alpha, users.ReadOnly)
	own, others := writer.guard(), reader.guard()
	before := g.Snapshot()
	for _, route := range portal.Endpoints() {
		path := regexp.MustCompile(`\{\w+\}`).ReplaceAllString(strings.TrimSuffix(route.Pattern, "{$}"), lypa)
		if route.Need != web.Anyone {
			g.stranger().send(httptest.NewRequest(route.Method, origin+path, nil)).is(303)
		}
		if route.Need == web.Writer {
			r := formRequest(path, others)
			r.Method = route.Method
			reader.send(r).is(403).has("can only read")
		}
		if route.Method == http.MethodPost {
			r := formRequest(path, own)
			r.Header.Set("Sec-Fetch-Site", "same-site")
			writer.send(r).is(403).has("another site")
		}
		if route.Method == http.MethodPost && route.Need != web.Anyone {
			writer.send(formRequest(path, others)).is(403).has("another site")
		}
	}
	if diff := cmp.Diff(before, g.Snapshot()); diff != "" {
		t.Error(diff)
	}
}

func TestErrorPagesAndMaintenance(t *testing.T) {
	everywhere(t, func(t *testing.T, g *testPortal) {
		c := g.user(alpha, users.Full)
		c.get("/portal/nothing").is(404).says("no such page", "сторінки немає")
		c.get("/portal/domains/missing.dp.ua").is(404)
		g.Must(g.SetMaintenance(t.Context(), fixture.Operator, true))
		c.get("/portal/").is(503).says("maintenance", "технічні роботи")
	})
}
