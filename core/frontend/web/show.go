package web

import (
	"crypto/rand"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"dpnic/core/auth/users"
)

// PageState is what every page of a Site is given, besides its own data.
type PageState struct {
	Site *Site
	User users.User
	// Full says that the user may change things and see auth codes.
	Full bool
	// Form fills the fields: {{.Form.Get "name"}}.
	Form      url.Values
	Key, Once string
	Message   *Text
	Refused   *Problem
}

// Ticked reports whether the form has a value in a field.
func (p PageState) Ticked(field, value string) bool { return slices.Contains(p.Form[field], value) }

// PageState returns the state for the one page that answers the request.
func (q *Request) PageState() PageState {
	return PageState{
		Site: q.site, User: q.Session.User, Full: q.Full(), Form: q.Form,
		Key: q.Session.FormKey, Once: rand.Text(), Message: q.takeMessage(), Refused: q.Refused,
	}
}

// Show renders NAME.html, which defines "title" and "content". page embeds the request's PageState.
func Show[P any](q *Request, name string, page P) error {
	status := http.StatusOK
	if q.Refused != nil {
		status = q.Refused.Status
	}
	return Render(q.site.Pages, q.W, q.HTTP, status, name, q.frame(), page)
}

func showShared[D any](q *Request, name string, data D) error {
	return Show(q, name, struct {
		PageState
		Data D
	}{q.PageState(), data})
}

func (q *Request) frame() Frame {
	frame, path := Frame{Brand: q.site.Brand, Home: q.site.Home}, q.HTTP.URL.Path
	section := q.site.Home
	if q.Token != "" {
		frame.Menu = q.site.Menu(q.Session.User)
	}
	for i, link := range frame.Menu {
		if path == link.URL || link.URL != q.site.Home && strings.HasPrefix(path, link.URL+"/") {
			frame.Menu[i].Current, section = true, link.URL
		}
	}
	// The language switch needs an address that GET can show.
	switch here, err := url.Parse(q.Here); {
	case err == nil && q.Here != "":
		frame.Here = here
	case q.Posted():
		frame.Here = &url.URL{Path: section}
	}
	return frame
}
