package httpd_test

import (
	"encoding/csv"
	"html"
	"net/http"
	"slices"
	"strings"
	"testing"

	"dpnic/core/auth/users"
	"dpnic/core/frontend/web/portal"
	"dpnic/core/model"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

func TestMarkupAndFormulasStayText(t *testing.T) {
	const hostile = `=1+1"><blink>`
	overEachTransport(t, func(t *testing.T, connect transport) {
		b, a := newApp(t)
		details := fixture.Person()
		details.Int.Name, details.Int.Organization, details.Int.Street = hostile, hostile, []string{hostile}
		update := registry.ContactUpdate{Handle: "alpha", Int: registry.PostalUpdate{Name: &details.Int.Name, Organization: &details.Int.Organization, Address: &details.Int}}
		update.Disclosure.Show = model.DiscloseAll
		_, err := b.UpdateContact(t.Context(), fixture.By(fixture.Alpha), update)
		b.Must(err)
		_, err = b.RecordConsent(t.Context(), fixture.Operator, "alpha", true) // Her own name is no organization.
		b.Must(err)
		_, err = b.Deposit(t.Context(), fixture.Operator, registry.Payment{Registrar: fixture.Alpha, Amount: 1_00, Ref: hostile})
		b.Must(err)
		u := connect(b, a).logIn(a, "olha", fixture.Alpha, users.Full)
		fill := strings.NewReplacer("{$}", "", "{name}", "example.dp.ua", "{handle}", "alpha", "{id}", u.upload("example.dp.ua\n=1+1\n"))

		paths := []string{"/?name=example.dp.ua", "/?name=alpha", "/portal/domains/new?name=new.dp.ua"}
		for _, route := range portal.Endpoints() {
			if route.Method == http.MethodGet {
				paths = append(paths, fill.Replace(route.Pattern))
			}
		}
		var shown []string
		for _, path := range paths {
			got := u.get(path, "Accept", "text/html")
			if strings.Contains(html.UnescapeString(got.body), "=1+1") {
				shown = append(shown, path)
			}
			if strings.HasSuffix(path, ".csv") {
				wantNoFormula(t, path, got.body)
			} else if strings.Contains(got.body, "<blink") {
				t.Errorf("%s has the markup", path)
			}
		}
		for _, path := range []string{
			paths[0], paths[1], "/portal/contacts", "/portal/contacts/alpha", "/portal/contacts/alpha/edit", "/portal/notices",
			"/portal/contacts.csv", "/portal/statement.csv", fill.Replace("/portal/bulk/{id}/rows.csv"),
		} {
			if !slices.Contains(shown, path) {
				t.Errorf("%s does not show the text", path)
			}
		}
	})
}

func wantNoFormula(t *testing.T, path, text string) {
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(text, "\ufeff"))).ReadAll()
	if err != nil || len(rows) == 0 {
		t.Errorf("%s has %d rows: %v", path, len(rows), err)
	}
	for _, cell := range slices.Concat(rows...) {
		// A negative amount is a number.
		if strings.IndexAny(cell, "=+-@\t\r") == 0 && strings.Trim(cell[1:], "0123456789.") != "" {
			t.Errorf("%s has the formula %q", path, cell)
		}
	}
}
