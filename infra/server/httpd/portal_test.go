package httpd_test

import (
	"bytes"
	"html"
	"mime/multipart"
	"net/http"
	"net/url"
	"regexp"
	"testing"

	"dpnic/core/auth/users"
	"dpnic/core/model/names"
	"dpnic/infra/app"
	"dpnic/infra/server/httpd"
	"dpnic/infra/testing/fixture"
)

// transport makes a new visitor.
type transport func(*fixture.Fixture, *app.App) visitor

var transports = map[string]transport{
	"connection": byServer,
	"events":     func(b *fixture.Fixture, a *app.App) visitor { return byEvents(b, httpd.Function(a), "") },
}

func overEachTransport(t *testing.T, test func(*testing.T, transport)) {
	for name, connect := range transports {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, connect)
		})
	}
}

// user is a visitor of the portal.
type user struct {
	visitor
	name users.UserName
	// guard holds the hidden fields that every form needs.
	guard url.Values
}

var guardField = regexp.MustCompile(`name="(form-key|form-once)" value="([^"]*)"`)

func (v visitor) logIn(a *app.App, name users.UserName, id names.Registrar, access users.Access) user {
	v.T.Helper()
	accounts := users.New(a.Registry, a.Store, a.Wall, a.Passwords)
	v.Must(accounts.Add(v.T.Context(), fixture.Operator, users.User{Name: name, Registrar: id, Access: access}, fixture.Password))
	page := v.do(http.MethodPost, "/portal/login", url.Values{"name": {string(name)}, "password": {fixture.Password}}.Encode())
	u := user{v, name, url.Values{}}
	for _, m := range guardField.FindAllStringSubmatch(page.body, -1) {
		u.guard.Set(m[1], html.UnescapeString(m[2]))
	}
	if len(u.guard) != 2 {
		v.T.Fatalf("%s is not logged in:\n%s", name, page.body)
	}
	return u
}

func (u user) post(path string, form url.Values) answer {
	u.T.Helper()
	return u.do(http.MethodPost, path, u.guard.Encode()+"&"+form.Encode())
}

var jobAddress = regexp.MustCompile(`action="/portal/bulk/([^/"]+)/confirm"`)

// upload previews the renewal of the domains in a file, and returns the job's id.
func (u user) upload(list string) string {
	u.T.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for name, value := range map[string]string{"form-key": u.guard.Get("form-key"), "form-once": u.guard.Get("form-once"), "do": "renew", "years": "1"} {
		u.Must(form.WriteField(name, value))
	}
	file, err := form.CreateFormFile("file", "list.csv")
	u.Must(err)
	_, err = file.Write([]byte(list))
	u.Must(err)
	u.Must(form.Close())
	page := u.do(http.MethodPost, "/portal/bulk", body.String(), "Content-Type", form.FormDataContentType())
	m := jobAddress.FindStringSubmatch(page.body)
	if m == nil {
		u.T.Fatalf("no preview (%d):\n%s", page.status, page.body)
	}
	return m[1]
}

func TestAnUploadThatIsNotUTF8ArrivesWhole(t *testing.T) {
	overEachTransport(t, func(t *testing.T, connect transport) {
		b, a := newApp(t)
		u := connect(b, a).logIn(a, "olha", fixture.Alpha, users.Full)
		utf16 := []byte{0xff, 0xfe}
		for _, c := range []byte("example.dp.ua\r\n") {
			utf16 = append(utf16, c, 0)
		}
		before := b.Money(fixture.Alpha)
		u.post("/portal/bulk/"+u.upload(string(utf16))+"/confirm", nil).want(t, http.StatusOK, "example.dp.ua")
		if spent := before - b.Money(fixture.Alpha); spent != fixture.RenewPrice {
			t.Errorf("spent %v", spent)
		}
	})
}
