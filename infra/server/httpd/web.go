// Package httpd puts the lookup, RDAP and the portal behind one handler, and
// serves it on a listener or to API Gateway. It stands apart from package app
// so that the other functions do not carry the pages.
package httpd

import (
	"io"
	"net/http"

	"dpnic/core/auth/users"
	"dpnic/core/frontend/rdap"
	"dpnic/core/frontend/web"
	"dpnic/core/frontend/web/lookup"
	"dpnic/core/frontend/web/portal"
	"dpnic/infra/app"
)

// robots keeps crawlers to the front page: a lookup's answer is not for indexing.
const robots = "User-agent: *\nAllow: /$\nAllow: /assets/\nDisallow: /\n"

// Handler returns the whole site, for a process that serves it alone.
func Handler(a *app.App) http.Handler { return handler(a, localLimit(a)) }

func handler(a *app.App, limit web.Limit) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", lookup.New(a.Registry, limit, a.Log))
	mux.Handle("GET "+web.AssetsPath, web.Assets())
	mux.Handle(rdap.Path, rdap.New(a.Registry, limit, a.Log))
	mux.Handle("/portal/", portal.New(portal.Parts{
		Registry: a.Registry, Accounts: users.New(a.Registry, a.Store, a.Wall, a.Passwords),
		Robot: a.Robot(), Store: a.Store, Wall: a.Wall, Log: a.Log,
	}))
	mux.HandleFunc("GET /robots.txt", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		_, _ = io.WriteString(w, robots) // The reader has gone.
	})
	return web.Guard(mux)
}
