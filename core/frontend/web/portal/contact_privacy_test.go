package portal_test

import (
	"testing"

	"dpnic/core/auth/users"
)

func TestTicksThatTheFormCameWithDoNotPublishANewOrganization(t *testing.T) {
	everywhere(t, func(t *testing.T, g *testPortal) {
		g.NewContact(alpha, "olena")
		const page, edit = "/portal/contacts/olena", "/portal/contacts/olena/edit"
		own, other := g.user(alpha, users.Full), g.user(beta, users.Full)
		own.get(edit).submit(edit, "int-org", "Private person", "disclose", "int-name").says("recorded their consent", "зафіксує її згоду")
		other.get(page).lacks("Prykladna")
		own.get(edit).submit(edit, "int-org", "Lypa Ltd").says("tick them again", "позначте їх знову")
		other.get(page).lacks("Prykladna")
		own.get(edit).submit(edit, "disclose", "int-name")
		other.get(page).has("Prykladna")
	})
}
