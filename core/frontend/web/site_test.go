package web_test

import (
	"io"
	"log/slog"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"dpnic/core/auth/password"
	"dpnic/core/auth/users"
	"dpnic/core/frontend/web"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

// notes is a second site, made of nothing but this package.
func notes(t *testing.T) (*httptest.Server, *[]string) {
	f := fixture.New(t, policy.DPUA)
	accounts := users.New(f.Registry, f.Store, f.Time, password.NewVerifier())
	f.Must(accounts.Add(t.Context(), fixture.Operator, users.User{Name: "olha", Registrar: fixture.Alpha, Access: users.Full}, userPassword))
	pages := fstest.MapFS{"notes.html": {Data: []byte(
		`{{define "title"}}Notes{{end}}{{define "content"}}<form>{{template "guard" .}}</form>{{template "pager" .Pager}}{{end}}`)}}
	site := &web.Site{
		Home: "/notes/", Title: web.T("The notes", "Нотатки"), CookiePrefix: "notes", Menu: func(users.User) []web.Link { return nil },
		Pages: web.NewSitePages(pages, nil), Accounts: accounts, Clock: f.Time, Log: slog.New(slog.DiscardHandler),
	}
	var saved []string
	server := httptest.NewServer(web.Serve(site, []web.Route[*web.Request]{
		web.Get("/notes/{$}", web.Reader, func(q *web.Request) error {
			return web.Show(q, "notes", struct {
				web.PageState
				Pager web.Pager
			}{q.PageState(), q.Pager("7")})
		}),
		web.Post("/notes/{$}", web.Writer, func(q *web.Request) error {
			saved = append(saved, q.Field("note"))
			return q.Done("/notes/", web.T("Saved.", "Збережено."))
		}),
	}, func(q *web.Request) *web.Request { return q }))
	t.Cleanup(server.Close)
	return server, &saved
}

func TestASecondSiteGetsSessionsFormsAndPaging(t *testing.T) {
	server, saved := notes(t)
	client := server.Client()
	client.Jar, _ = cookiejar.New(nil)
	post := func(path string, form url.Values, want string) string {
		t.Helper()
		reply, err := client.PostForm(server.URL+path, form)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = reply.Body.Close() }()
		page, err := io.ReadAll(reply.Body)
		if err != nil || !strings.Contains(string(page), want) || strings.Contains(string(page), "portal") {
			t.Fatalf("%s lacks %q, or names the portal: %v\n%s", path, want, err, page)
		}
		return string(page)
	}
	post("/notes/", url.Values{"note": {"a stranger's"}}, `action="/notes/login"`)
	page := post("/notes/login", url.Values{"name": {"olha"}, "password": {userPassword}}, `href="/notes/?after=7"`)
	post("/notes/", url.Values{"note": {"forged"}}, "Форма застаріла")
	key := regexp.MustCompile(`name="form-key" value="([^"]+)"`).FindStringSubmatch(page)[1]
	post("/notes/", url.Values{"note": {"mine"}, "form-key": {key}, "form-once": {"1"}}, "Збережено.")
	if !slices.Equal(*saved, []string{"mine"}) {
		t.Errorf("saved %q", *saved)
	}
}

const userPassword = "Kalyna-2468-lypa"
