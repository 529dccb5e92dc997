// Package portal is the registrars' web interface (.UA §5). Like EPP and mail
// it parses, calls the registry and renders, and holds no rules of its own.
package portal

import (
	"log/slog"
	"net/http"
	"slices"

	"dpnic/core/auth/users"
	"dpnic/core/frontend/autodbm"
	"dpnic/core/frontend/web"
	"dpnic/core/model/calendar"
	"dpnic/core/registry"
	"dpnic/core/store"
)

// Path is where the portal must be mounted.
const Path = "/portal/"

// Parts are what the portal works with.
type Parts struct {
	Registry *registry.Registry
	Accounts *users.Accounts
	Robot    *autodbm.Robot
	Store    store.Store
	// Wall is real time. A demo registry's own clock runs ahead of it.
	Wall calendar.Clock
	Log  *slog.Logger
}

// Need is who may use a route.
type Need string

// The needs.
const (
	Anyone Need = "anyone"
	Reader Need = "reader" // any user who has logged in
	Writer Need = "writer" // a user with full access: every change, and every form that leads to one
)

// Route is one address of the portal. An error from its handler becomes an error page.
type Route struct {
	Method, Pattern string
	Need            Need
	handle          func(*visit) error
}

func get(pattern string, need Need, handle func(*visit) error) Route {
	return Route{http.MethodGet, pattern, need, handle}
}

func post(pattern string, need Need, handle func(*visit) error) Route {
	return Route{http.MethodPost, pattern, need, handle}
}

// Routes lists all that the portal serves.
func Routes() []Route {
	return slices.Concat(loginRoutes(), accountRoutes(), domainRoutes(), objectRoutes(), officeRoutes(), bulkRoutes())
}

type portal struct {
	Parts
	pages *web.Pages
}

// New returns the portal. Its pages need site.Guard around it, and site.Assets beside it.
func New(parts Parts) http.Handler {
	p := &portal{parts, newPages(parts.Registry.Policy())}
	mux := http.NewServeMux()
	for _, route := range Routes() {
		mux.Handle(route.Method+" "+route.Pattern, p.serve(route))
	}
	mux.Handle("/", p.serve(Route{Need: Reader, handle: func(*visit) error { return errNoPage }}))

	protection := http.NewCrossOriginProtection()
	protection.SetDenyHandler(p.serve(Route{Need: Anyone, handle: func(*visit) error { return errForged }}))
	return protection.Handler(mux)
}

func (p *portal) serve(route Route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := &visit{portal: p, ctx: r.Context(), w: w, r: r, policy: p.Registry.Policy()}
		if err := v.run(route); err != nil {
			v.fail(err)
		}
	})
}
