// Package web is what the public lookup and the portal share: the layout, the
// assets, the two languages and the headers that guard every page.
package web

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"io/fs"
	"maps"
	"net/http"
	"net/url"
	"sync"
	"time"

	"dpnic/core/model/calendar"
	"dpnic/core/model/phrase"
)

//go:embed layout.html
var layout string

// Frame is what surrounds a page.
type Frame struct {
	// Brand is the registry's name, and Home where it leads.
	Brand, Home string
	Menu        []Link
	// Here is the address that shows this page again by GET, for the language
	// switch. Nil means the request's own.
	Here *url.URL
}

// Link is an entry of the menu.
type Link struct {
	Label   Text
	URL     string
	Current bool
}

// Pages renders the templates of one interface.
//
// A page is a file NAME.html that defines "title" and "main". Files named
// _NAME.html hold what pages share, and may define "account", the top bar's
// right side. Templates can call:
//
//	t "Domains" "Домени" [ARG...]   a text, or a format, in the reader's language
//	say TEXT                        a Text
//	phrase PHRASE                   a refusal or a notice of the registry
//	count N "year" "years" "рік" "роки" "років"
//	date TIME, time TIME            in Kyiv
type Pages struct {
	files fs.FS
	funcs func(Language) template.FuncMap
	// parsed holds a *template.Template for each edition. Each is parsed when
	// first asked for, so that a cold start pays for one page.
	parsed sync.Map
}

type edition struct {
	page     string
	language Language
}

// NewPages returns the pages at the root of files. funcs, unless nil, adds functions.
func NewPages(files fs.FS, funcs func(Language) template.FuncMap) *Pages {
	return &Pages{files: files, funcs: funcs}
}

// view is what the layout gets. A page's own templates get Data.
type view[D any] struct {
	Frame
	Language, Other Language
	Switch          string
	Data            D
}

// Render writes a page. After an error it has written nothing.
func Render[D any](p *Pages, w http.ResponseWriter, r *http.Request, status int, page string, frame Frame, data D) error {
	v := view[D]{Frame: frame, Language: LanguageOf(r), Other: English, Data: data}
	if v.Language == English {
		v.Other = Ukrainian
	}
	here := r.URL
	if frame.Here != nil {
		here = frame.Here
	}
	query := here.Query()
	query.Set(languageKey, string(v.Other))
	v.Switch = (&url.URL{Path: here.Path, RawQuery: query.Encode()}).String()

	var body bytes.Buffer
	t, err := p.template(edition{page, v.Language})
	if err == nil {
		err = t.Execute(&body, v)
	}
	if err != nil {
		return fmt.Errorf("render the page %s: %w", page, err)
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Language", string(v.Language))
	w.WriteHeader(status)
	_, _ = body.WriteTo(w) // The reader has gone.
	return nil
}

func (p *Pages) template(e edition) (*template.Template, error) {
	if t, ok := p.parsed.Load(e); ok {
		return t.(*template.Template), nil
	}
	funcs := builtIn(e.language)
	if p.funcs != nil {
		maps.Copy(funcs, p.funcs(e.language))
	}
	shared, _ := fs.Glob(p.files, "_*.html") // The pattern is well formed.
	t, err := template.New("layout").Funcs(funcs).Parse(layout)
	if err == nil {
		t, err = t.ParseFS(p.files, append(shared, e.page+".html")...)
	}
	if err == nil {
		p.parsed.Store(e, t)
	}
	return t, err
}

func builtIn(l Language) template.FuncMap {
	return template.FuncMap{
		"t":      func(en, uk string, args ...any) string { return T(en, uk, args...).In(l) },
		"say":    func(t Text) string { return t.In(l) },
		"phrase": func(p phrase.Phrase) string { return Say(p).In(l) },
		"count": func(n int, one, other, odyn, dva, pyat string) string {
			return count(l, n, one, other, odyn, dva, pyat)
		},
		"date":  calendar.DateOf,
		"time":  func(t time.Time) string { return t.In(calendar.Kyiv).Format("2006-01-02 15:04") },
		"asset": assetURL,
	}
}
