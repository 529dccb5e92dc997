package portal_test

import (
	"net/http"
	"testing"

	"dpnic/core/auth/users"
	"dpnic/core/model"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

func TestAPhoneIsReadByTheContactsCountryAndMustBePossible(t *testing.T) {
	everywhere(t, func(t *testing.T, g *testPortal) {
		const create, edit = "/portal/contacts", "/portal/contacts/olha/edit"
		c := g.user(alpha, users.Full)
		form := c.get("/portal/contacts/new").submit(create, "handle", "olha", "int-name", "Olha", "int-city", "Lodz", "int-country", "pl", "email", "olha@example.com", "phone", "601 23")
		form.is(http.StatusBadRequest).says("too few or too many digits", "замало або забагато цифр")
		form.submit(create, "phone", "+380.000000000").is(http.StatusBadRequest).says("all zeros", "самих нулів")
		form.submit(create, "phone", "601 234 567", "fax", "+380.0561234567").has("+48.601234567", "+380.561234567")

		// What EPP took does not stand in the way of another change.
		_, err := g.UpdateContact(t.Context(), fixture.By(alpha), registry.ContactUpdate{Handle: "olha", Phone: new(model.Phone("+999.1"))})
		g.Must(err)
		c.get(edit).submit(edit, "int-country", "UA", "fax", "8 (0562) 34-56-78").has("+999.1", "+380.562345678")
	})
}
