package rdap

import (
	"encoding/json"
	"slices"

	"dpnic/core/model"
)

// card is a jCard (RFC 7095).
type card []property

// property is a name, parameters, a type and a value.
type property [4]any

type params map[string]string

func newCard() card { return card{{"version", params{}, "text", "4.0"}} }

func (c card) MarshalJSON() ([]byte, error) { return json.Marshal([]any{"vcard", []property(c)}) }

// addTexts adds the forms of one value, which share an altid if they differ (RFC 6350 §5.4).
func (c *card) addTexts(name string, forms ...string) {
	forms = slices.Compact(slices.DeleteFunc(forms, func(s string) bool { return s == "" }))
	for _, text := range forms {
		p := params{}
		if len(forms) > 1 {
			p["altid"] = "1"
		}
		*c = append(*c, property{name, p, "text", text})
	}
}

// addName adds "fn", which a card must have even if it is empty.
func (c *card) addName(forms ...string) {
	before := len(*c)
	if c.addTexts("fn", forms...); len(*c) == before {
		*c = append(*c, property{"fn", params{}, "text", ""})
	}
}

func (c *card) addAddress(a model.Postal) {
	if a.Name, a.Organization = "", ""; a.IsZero() {
		return
	}
	p := params{"altid": "1"}
	if a.Country != "" {
		p["cc"] = a.Country // RFC 8605 §3.1
	}
	var street any = a.Street
	if len(a.Street) < 2 {
		street = append(slices.Clone(a.Street), "")[0]
	}
	*c = append(*c, property{"adr", p, "text", []any{"", "", street, a.City, a.Province, a.PostalCode, ""}})
}

func (c *card) addPhone(kind string, number model.Phone) {
	if number != "" {
		*c = append(*c, property{"tel", params{"type": kind}, "uri", "tel:" + string(number)})
	}
}

func (c *card) addURI(name, uri string) {
	if uri != "" {
		*c = append(*c, property{name, params{}, "uri", uri})
	}
}
