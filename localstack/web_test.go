//go:build aws

package main

import (
	"errors"
	"html"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"dpnic/infra/testing/fixture"
)

// visitor is a browser without script.
type visitor struct {
	t    *testing.T
	http *http.Client
	base string
	// hidden holds the hidden fields of the latest page.
	hidden url.Values
}

func (c client) visit(t *testing.T) *visitor {
	jar, err := cookiejar.New(nil)
	must(t, err)
	return &visitor{t: t, http: &http.Client{Jar: jar, Transport: &http.Transport{}}, base: "http://" + c.web}
}

func (c client) enterPortal(t *testing.T) *visitor {
	v := c.visit(t)
	expect(t, v.post("/portal/login", "name", "dp.alpha", "password", string(c.credential(t, "dp.alpha", "password"))), "/portal/logout")
	return v
}

var hiddenField = regexp.MustCompile(`type="hidden" name="([^"]+)" value="([^"]*)"`)

func (v *visitor) read(response *http.Response, err error) string {
	v.t.Helper()
	must(v.t, err)
	body, err := io.ReadAll(response.Body)
	must(v.t, errors.Join(err, response.Body.Close()))
	if response.StatusCode != http.StatusOK {
		v.t.Fatalf("%s gives %s:\n%s", response.Request.URL, response.Status, body)
	}
	v.hidden = url.Values{}
	for _, m := range hiddenField.FindAllStringSubmatch(string(body), -1) {
		v.hidden.Set(m[1], html.UnescapeString(m[2]))
	}
	return string(body)
}

func (v *visitor) get(path string) string {
	v.t.Helper()
	return v.read(v.http.Get(v.base + path)) //nolint:bodyclose // read closes it.
}

// post sends the latest page's hidden fields, and these, given as name and value in turn.
func (v *visitor) post(path string, fields ...string) string {
	v.t.Helper()
	form := v.hidden
	if form == nil {
		form = url.Values{}
	}
	for i := 0; i < len(fields); i += 2 {
		form.Set(fields[i], fields[i+1])
	}
	return v.read(v.http.PostForm(v.base+path, form)) //nolint:bodyclose // read closes it.
}

func (r *deploymentFixture) lookUpOnTheWeb(t *testing.T) {
	v := r.visit(t)
	expect(t, v.get("/?name=lypa.dp.ua"), "domain:           lypa.dp.ua")
	expect(t, v.post("/", "name", "klen.dp.ua"), "domain:           klen.dp.ua")
	expect(t, v.get("/rdap/domain/lypa.dp.ua"), `"ldhName":"lypa.dp.ua"`, `"handle":"olha"`)
	expect(t, v.get("/rdap/nameserver/ns2.example.net"), `"ldhName":"ns2.example.net"`)
}

// usePortal opens every list as well, so that the role is checked against each kind of read.
func (r *deploymentFixture) usePortal(t *testing.T) {
	v := r.enterPortal(t)
	for _, page := range strings.Fields("domains domains.csv domains/lypa.dp.ua contacts contacts/olha hosts sets transfers statement notices mail bulk") {
		v.get("/portal/" + page)
	}
	fx := r.fx(t)
	before := fx.Money(fixture.Alpha)
	v.get("/portal/domains/lypa.dp.ua/renew")
	v.post("/portal/domains/lypa.dp.ua/renew", "years", "1")
	if spent := before - fx.Money(fixture.Alpha); spent != 100_00 {
		t.Errorf("the renewal cost %v", spent)
	}
	v.post("/portal/hosts", "name", "ns9.lypa.dp.ua", "addresses", "192.0.2.9")
	expect(t, v.get("/rdap/nameserver/ns9.lypa.dp.ua"), "192.0.2.9")
	v.get("/portal/hosts/ns9.lypa.dp.ua")
	v.post("/portal/hosts/ns9.lypa.dp.ua/delete")
	expect(t, v.post("/portal/bulk", "list", "klen.dp.ua", "do", "renew", "years", "1"), "klen.dp.ua")
	expect(t, v.post("/portal/mail/check", "request", "[dp.alpha] DELETE klen.dp.ua\ndomain: klen.dp.ua\nmnt-by: dp.alpha\nsource: DPNIC"), "klen.dp.ua")
	expect(t, v.post("/portal/logout"), `name="password"`)
}
