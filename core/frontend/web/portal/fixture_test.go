package portal_test

import (
	"bytes"
	"log/slog"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"dpnic/core/auth/password"
	"dpnic/core/auth/users"
	"dpnic/core/frontend/autodbm"
	"dpnic/core/frontend/web"
	"dpnic/core/frontend/web/portal"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

const (
	alpha, beta  = fixture.Alpha, fixture.Beta
	userPassword = "Kalyna-2468-lypa"
	origin       = "https://portal.example"
)

var passwords = password.NewVerifier()

type testPortal struct {
	*fixture.Fixture
	accounts *users.Accounts
	robot    *autodbm.Robot
	handler  http.Handler
	language web.Language
	log      bytes.Buffer
}

func newTestPortal(t *testing.T, profile policy.ProfileName) *testPortal {
	t.Helper()
	g := &testPortal{Fixture: fixture.New(t, profile), language: web.English}
	log := slog.New(slog.NewTextHandler(&g.log, nil))
	g.accounts = users.New(g.Registry, g.Store, g.Time, passwords)
	g.robot = &autodbm.Robot{Registry: g.Registry, Store: g.Store, Blobs: g.Blobs, Wall: g.Time, Passwords: passwords, Log: log}
	g.handler = web.Guard(portal.New(portal.Parts{Registry: g.Registry, Accounts: g.accounts, Robot: g.robot, Store: g.Store, Wall: g.Time, Log: log}))
	return g
}

// everywhere runs a test under both profiles, in both languages.
func everywhere(t *testing.T, test func(*testing.T, *testPortal)) {
	for _, profile := range []policy.ProfileName{policy.DPUA, policy.UA} {
		for _, language := range web.Languages {
			t.Run(string(profile)+"/"+string(language), func(t *testing.T) {
				t.Parallel()
				g := newTestPortal(t, profile)
				g.language = language
				test(t, g)
			})
		}
	}
}

// client is a browser without script.
type client struct {
	*testPortal
	name   string
	jar    *cookiejar.Jar
	header http.Header
}

func (g *testPortal) stranger() *client {
	jar, err := cookiejar.New(nil)
	g.Must(err)
	return &client{testPortal: g, jar: jar, header: http.Header{"Accept-Language": {string(g.language)}}}
}

// user makes a user of a registrar, and logs in.
func (g *testPortal) user(id names.Registrar, access users.Access) *client {
	g.T.Helper()
	c := g.stranger()
	c.name = string(id) + "-writer"
	if access != users.Full {
		c.name = string(id) + "-reader"
	}
	g.Must(g.accounts.Add(g.T.Context(), fixture.Operator, users.User{Name: users.UserName(c.name), Registrar: id, Access: access}, userPassword))
	c.logIn()
	return c
}

// logIn starts a session, as is needed again after the clock has moved far.
func (c *client) logIn() {
	c.T.Helper()
	c.send(formRequest("/portal/login", url.Values{"name": {c.name}, "password": {userPassword}})).is(http.StatusSeeOther)
}

func formRequest(path string, form url.Values) *http.Request {
	r := httptest.NewRequest(http.MethodPost, origin+path, strings.NewReader(form.Encode()))
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return r
}

// send makes one request, and follows no redirect.
func (c *client) send(r *http.Request) *reply {
	maps.Copy(r.Header, c.header)
	for _, cookie := range c.jar.Cookies(r.URL) {
		r.AddCookie(cookie)
	}
	w := httptest.NewRecorder()
	c.handler.ServeHTTP(w, r)
	c.jar.SetCookies(r.URL, (&http.Response{Header: w.Header()}).Cookies())
	doc, err := html.Parse(bytes.NewReader(w.Body.Bytes()))
	c.Must(err)
	return &reply{client: c, status: w.Code, header: w.Header(), body: w.Body.String(), url: r.URL.RequestURI(), doc: doc}
}

func (c *client) get(path string) *reply {
	return c.send(httptest.NewRequest(http.MethodGet, origin+path, nil)).follow()
}

// guard returns the hidden fields of a fresh form.
func (c *client) guard() url.Values {
	c.T.Helper()
	return c.get("/portal/no-such-page").form("/portal/logout")
}

// post sends fields, given as name and value in turn, without opening their form first.
func (c *client) post(path string, fields ...string) *reply {
	c.T.Helper()
	return c.send(formRequest(path, with(c.guard(), fields))).follow()
}

// with replaces a form's fields. A name that is given twice gets both values.
func with(form url.Values, fields []string) url.Values {
	given := url.Values{}
	for i := 0; i < len(fields); i += 2 {
		given.Add(fields[i], fields[i+1])
	}
	maps.Copy(form, given)
	return form
}

type reply struct {
	client    *client
	status    int
	header    http.Header
	body, url string
	doc       *html.Node
}

func (p *reply) follow() *reply {
	if p.status != http.StatusSeeOther {
		return p
	}
	return p.client.get(p.header.Get("Location"))
}

// submit sends the page's form that has this action, with some fields changed.
func (p *reply) submit(action string, fields ...string) *reply {
	p.client.T.Helper()
	return p.client.send(formRequest(action, with(p.form(action), fields))).follow()
}

// form returns what a browser would send from the page's form that has this action.
func (p *reply) form(action string) url.Values {
	p.client.T.Helper()
	for form := range p.doc.Descendants() {
		if to, _ := attribute(form, "action"); form.Data != "form" || to != action {
			continue
		}
		values := url.Values{}
		for n := range form.Descendants() {
			name, named := attribute(n, "name")
			value, _ := attribute(n, "value")
			kind, _ := attribute(n, "type")
			_, checked := attribute(n, "checked")
			switch {
			case !named:
			case n.Data == "textarea":
				values.Add(name, textOf(n))
			case n.Data == "select":
				for option := range n.Descendants() {
					if _, selected := attribute(option, "selected"); option.Data == "option" && (selected || !values.Has(name)) {
						value, _ = attribute(option, "value")
						values.Set(name, value)
					}
				}
			case n.Data == "input" && (checked || kind != "checkbox" && kind != "radio"):
				values.Add(name, value)
			}
		}
		return values
	}
	p.client.T.Fatalf("%s (%d) has no form for %s:\n%s", p.url, p.status, action, p.text())
	return nil
}

func attribute(n *html.Node, name string) (string, bool) {
	for _, a := range n.Attr {
		if a.Key == name {
			return a.Val, true
		}
	}
	return "", false
}

func textOf(n *html.Node) string {
	var text strings.Builder
	for d := range n.Descendants() {
		if d.Type == html.TextNode {
			text.WriteString(d.Data)
		}
	}
	return text.String()
}

// text is what a reader sees, with single spaces.
func (p *reply) text() string { return strings.Join(strings.Fields(textOf(p.doc)), " ") }

func (p *reply) is(status int) *reply {
	p.client.T.Helper()
	if p.status != status {
		p.client.T.Fatalf("%s: status %d, want %d:\n%s\n%s", p.url, p.status, status, p.text(), &p.client.log)
	}
	return p
}

// has wants each text on the page.
func (p *reply) has(texts ...string) *reply {
	p.client.T.Helper()
	for _, text := range texts {
		if !strings.Contains(p.text(), text) {
			p.client.T.Fatalf("%s (%d) lacks %q:\n%s\n%s", p.url, p.status, text, p.text(), &p.client.log)
		}
	}
	return p
}

// says wants a text in the testPortal's language.
func (p *reply) says(en, uk string) *reply {
	p.client.T.Helper()
	return p.has(web.Text{EN: en, UK: uk}.In(p.client.language))
}

// lacks wants each text nowhere in the answer, its markup included.
func (p *reply) lacks(texts ...string) *reply {
	p.client.T.Helper()
	for _, text := range texts {
		if strings.Contains(p.body, text) {
			p.client.T.Fatalf("%s has %q:\n%s", p.url, text, p.text())
		}
	}
	return p
}
