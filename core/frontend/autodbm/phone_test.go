package autodbm_test

import (
	"strings"
	"testing"

	"dpnic/core/model"
)

func TestPhonesAreStoredInTheInternationalForm(t *testing.T) {
	g := newFixture(t)
	g.NewContact(alpha, "olha")
	for _, c := range []struct {
		text string
		want model.Phone
		warn bool
	}{
		{"0561234567", "+380.561234567", false}, {"8 (0562) 34-56-78", "+380.562345678", false}, {"(056) 123 45 67", "+380.561234567", false},
		{"34-56-78", "+380.345678", true}, {"+380.0561234567", "+380.561234567", false}, {"+380.000000000", "+380.000000000", true},
	} {
		letters := g.send(g.request(alpha, "MODIFY olha", olhaFields+"fax: "+c.text+"\n").replacing("+380.561112233", c.text))
		g.expect(letters, "ACCEPTED", "CONTACT CHANGED")
		g.same([]model.Phone{c.want, c.want}, []model.Phone{g.contact("olha").Phone, g.contact("olha").Fax})
		g.same(c.warn, strings.Contains(letters[0].Body, "line 4: phone: the phone number "+string(c.want)))
	}
}
