package portal

import (
	"crypto/rand"
	"embed"
	"html/template"
	"io/fs"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"dpnic/core/auth/users"
	"dpnic/core/frontend/web"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
)

// A page's template defines "title" and "content"; _frame.html has what they share.
//
//go:embed templates/*.html
var templates embed.FS

func newPages(p *policy.Policy) *web.Pages {
	files, _ := fs.Sub(templates, "templates") // The name is well formed.
	return web.NewPages(files, func(web.Language) template.FuncMap {
		return template.FuncMap{
			"status":  func(s model.Status) web.StatusView { return web.Status(p, s) },
			"unicode": func(name names.Domain) string { return names.Unicode(string(name)) },
		}
	})
}

var menu = []web.Link{
	{Label: web.T("Overview", "Огляд"), URL: Path},
	{Label: web.T("Domains", "Домени"), URL: domainsPath},
	{Label: web.T("Transfers", "Трансфери"), URL: transfersPath},
	{Label: web.T("Contacts", "Контакти"), URL: contactsPath},
	{Label: web.T("Hosts", "Хости"), URL: hostsPath},
	{Label: web.T("NS sets", "Набори NS"), URL: setsPath},
	{Label: web.T("Bulk", "Масові дії"), URL: bulkPath},
	{Label: web.T("Statement", "Виписка"), URL: statementPath},
	{Label: web.T("Notices", "Повідомлення"), URL: noticesPath},
	{Label: web.T("Mail", "Пошта"), URL: mailPath},
}

// page is what a template gets.
type page[D any] struct {
	Data   D
	Policy *policy.Policy
	User   users.User
	// Full says that the user may change things and see auth codes.
	Full bool
	// Form fills the fields: {{.Form.Get "name"}}.
	Form      url.Values
	Key, Once string
	Message   *web.Text
	Refused   *problem

	visit *visit
}

// ContactURL is a contact's page.
func (p page[D]) ContactURL(handle names.Handle) string { return p.visit.contactURL(handle) }

// Ticked reports whether the form has a value in a field.
func (p page[D]) Ticked(field, value string) bool { return slices.Contains(p.Form[field], value) }

// show renders templates/NAME.html.
func show[D any](v *visit, name string, data D) error {
	status := http.StatusOK
	if v.refused != nil {
		status = v.refused.Status
	}
	return web.Render(v.pages, v.w, v.r, status, name, v.frame(), page[D]{
		Data: data, Policy: v.policy, User: v.session.User, Full: v.full(), Form: v.form,
		Key: v.session.FormKey, Once: rand.Text(), Message: v.takeMessage(), Refused: v.refused, visit: v,
	})
}

func (v *visit) frame() web.Frame {
	frame := web.Frame{Brand: v.policy.Source, Home: Path, Here: v.address()}
	if v.token == "" {
		return frame
	}
	for _, link := range menu {
		if link.URL == bulkPath && !v.full() {
			continue
		}
		link.Current = v.r.URL.Path == link.URL || link.URL != Path && strings.HasPrefix(v.r.URL.Path, link.URL+"/")
		frame.Menu = append(frame.Menu, link)
	}
	return frame
}

// address is where a GET shows this page, or else the section that it is in.
func (v *visit) address() *url.URL {
	if here, err := url.Parse(v.here); err == nil && v.here != "" {
		return here
	}
	if !v.posted() {
		return v.r.URL
	}
	for _, link := range menu[1:] {
		if strings.HasPrefix(v.r.URL.Path, link.URL) {
			return &url.URL{Path: link.URL}
		}
	}
	return &url.URL{Path: Path}
}
