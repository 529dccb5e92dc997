package main

import (
	"fmt"
	"html"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/infra/eppclient"
	"dpnic/infra/testing/localtest"
)

// oldNames are names that nobody could register today.
var oldNames = []string{"old_name.dp.ua", "-old.dp.ua", "xn--old-.dp.ua"}

const oldExpiry = "-05-04"

// servedOldNames imports oldNames and serves them. They expire on oldExpiry of the year that it returns.
func servedOldNames(t *testing.T, profile policy.ProfileName) (shell, *localtest.Demo, int) {
	t.Helper()
	sh := newDemo(t, profile)
	d := localtest.Open(t, sh.dir)
	year, dump := d.App.Registry.Clock().Now().Year()+2, legacyOwner
	for _, name := range oldNames {
		dump += fmt.Sprintf("domain: %s\nregistrant: olha\nadmin-c: olha\ntech-c: olha\nnserver: ns.%[1]s 192.0.2.1\nnserver: ns.example.net\n"+
			"mnt-by: dp.alpha\nexpires: %d%s 12:00\n\n", name, year, oldExpiry)
	}
	contains(t, sh.ok("import-legacy", sh.file(dump)), "old_name.dp.ua is kept, though it could not be registered today", "loses the name server ns.old_name.dp.ua")
	d.Serve()
	return sh, d, year
}

// expectRenewedChangedAndDeleted is what each interface must have done to oldNames.
func expectRenewedChangedAndDeleted(sh shell, year int) {
	sh.t.Helper()
	for _, name := range oldNames {
		_, shown, _ := shell{t: sh.t}.try("domain show --data", sh.dir, "--", name)
		contains(sh.t, shown, fmt.Sprint(year+1, oldExpiry), "ns2.example.net", "redemptionPeriod")
	}
	contains(sh.t, sh.ok("verify"), "Everything holds")
}

func TestAnOldNameIsPublishedAndSurvivesAMove(t *testing.T) {
	sh, d, _ := servedOldNames(t, policy.DPUA)
	b, zone := newBrowser(d), d.Zone()
	for _, name := range oldNames {
		contains(t, zone, name+". 3600 IN NS ns.example.net.")
		lacks(t, zone, "ns."+name)
		contains(t, d.WHOIS(name), "domain: "+name)
		contains(t, b.get(http.StatusOK, "/rdap/domain/"+name), `"ldhName":"`+name)
		contains(t, b.get(http.StatusOK, "/?name=www."+name), name, "ns.example.net")
	}
	lacks(t, d.WHOIS("new_name.dp.ua"), "No entries")
	b.get(http.StatusBadRequest, "/rdap/domain/new_name.dp.ua")
	contains(t, sh.ok("zone diff", sh.file(zone)), "the zones agree")

	archive, moved := filepath.Join(t.TempDir(), "archive"), shell{t: t, dir: filepath.Join(t.TempDir(), "moved")}
	sh.ok("export", archive)
	moved.ok("import", archive)
	contains(t, moved.ok("verify"), "Everything holds")
	contains(t, moved.ok("domain show old_name.dp.ua"), "ns.example.net")
}

func TestAnOldNameWorksByEPP(t *testing.T) {
	sh, d, year := servedOldNames(t, policy.UA)
	client, err := eppclient.Dial(t.Context(), d.At.EPP, d.TLS(localtest.Alpha))
	d.Must(err)
	defer func() { d.Must(client.Close()) }()
	d.Must(client.LogIn(localtest.Alpha, d.Password(localtest.Alpha)))
	want := func(code int, verb, name, rest string) string {
		t.Helper()
		reply, err := client.Send(fmt.Appendf(nil, `<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command><%s><%[1]s xmlns="urn:ietf:params:xml:ns:domain-1.0">`+
			`<name>%s</name>%s</%[1]s></%[1]s></command></epp>`, verb, name, rest))
		d.Must(err)
		contains(t, string(reply.Body), fmt.Sprintf(`code="%d"`, code))
		return string(reply.Body)
	}
	for _, name := range oldNames {
		want(1000, "info", name, "")
		want(1000, "renew", name, fmt.Sprint("<curExpDate>", year, oldExpiry, "</curExpDate>"))
		want(1000, "update", name, "<add><ns><hostAttr><hostName>ns2.example.net</hostName></hostAttr></ns></add>")
		want(2005, "update", name, "<add><ns><hostAttr><hostName>ns."+name+"</hostName><hostAddr>192.0.2.1</hostAddr></hostAttr></ns></add>")
		want(1000, "delete", name, "")
	}
	contains(t, want(1000, "check", "new_name.dp.ua", ""), `avail="0"`)
	want(2005, "create", "new_name.dp.ua", "<registrant>olha</registrant>")
	expectRenewedChangedAndDeleted(sh, year)
}

func TestAnOldNameWorksByMail(t *testing.T) {
	sh, d, year := servedOldNames(t, policy.DPUA)
	const links = "registrant: olha\nadmin-c: olha\ntech-c: olha\nnserver: ns2.example.net\n"
	send := func(op, name, fields string, subjects ...string) {
		t.Helper()
		localtest.Expect(t, d.Send(d.Request(localtest.Alpha, op+" "+name, "domain: "+name+"\n"+fields)), subjects...)
	}
	for _, name := range oldNames {
		send("RENEW", name, fmt.Sprint("expires: ", year, oldExpiry, "\n"), "ACCEPTED", "DOMAIN")
		send("MODIFY", name, links, "ACCEPTED", "DOMAIN")
		send("DELETE", name, "", "ACCEPTED", "DOMAIN")
	}
	send("ADD", "new_name.dp.ua", links, "ERROR")
	expectRenewedChangedAndDeleted(sh, year)
}

func TestAnOldNameWorksInThePortal(t *testing.T) {
	sh, d, year := servedOldNames(t, policy.DPUA)
	b := newBrowser(d)
	b.logIn(localtest.Alpha)
	for _, name := range oldNames {
		page := "/portal/domains/" + name
		contains(t, b.get(http.StatusOK, "/portal/domains"), `href="`+page+`"`)
		b.submit(page+"/renew", url.Values{"years": {"1"}})
		b.submit(page+"/edit", url.Values{"registrant": {"olha"}, "admin": {"olha"}, "tech": {"olha"}, "servers": {"ns2.example.net"}})
		b.submit(page+"/delete", url.Values{"sure": {"yes"}})
	}
	_, refused := b.fetch(http.MethodGet, "/portal/domains/new?name=new_name.dp.ua&years=1", nil)
	contains(t, refused, "is not a valid name")
	sh.fails("is not a valid name", "domain show new_name.dp.ua")
	expectRenewedChangedAndDeleted(sh, year)
}

// browser visits a demo's web sites.
type browser struct {
	*localtest.Demo
	client *http.Client
}

func newBrowser(d *localtest.Demo) browser {
	jar, err := cookiejar.New(nil)
	d.Must(err)
	return browser{d, &http.Client{Jar: jar}}
}

func (b browser) fetch(method, path string, form url.Values) (status int, text string) {
	b.T.Helper()
	r, err := http.NewRequestWithContext(b.T.Context(), method, b.At.HTTP+path, strings.NewReader(form.Encode()))
	b.Must(err)
	r.Header = http.Header{"Content-Type": {"application/x-www-form-urlencoded"}, "Accept": {"text/html"}, "Accept-Language": {"en"}}
	reply, err := b.client.Do(r)
	b.Must(err)
	body, err := io.ReadAll(reply.Body)
	b.Must(err)
	b.Must(reply.Body.Close())
	return reply.StatusCode, string(body)
}

func (b browser) get(want int, path string) string {
	b.T.Helper()
	status, text := b.fetch(http.MethodGet, path, nil)
	if status != want {
		b.T.Fatalf("%s gave %d:\n%s", path, status, text)
	}
	return text
}

func (b browser) logIn(id names.Registrar) {
	b.fetch(http.MethodPost, "/portal/login", url.Values{"name": {string(id)}, "password": {b.Password(id)}})
}

var hiddenInput = regexp.MustCompile(`type="hidden" name="([^"]+)" value="([^"]*)"`)

// submit sends a page's form, with its hidden fields.
func (b browser) submit(path string, form url.Values) string {
	b.T.Helper()
	for _, m := range hiddenInput.FindAllStringSubmatch(b.get(http.StatusOK, path), -1) {
		form.Set(m[1], html.UnescapeString(m[2]))
	}
	_, text := b.fetch(http.MethodPost, path, form)
	return text
}
