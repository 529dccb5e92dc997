package autodbm_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"dpnic/core/model"
)

var tables = map[string]*charmap.Charmap{
	"WINDOWS-1251": charmap.Windows1251, "KOI8-U": charmap.KOI8U, "KOI8-R": charmap.KOI8U, "ISO-8859-1": charmap.ISO8859_1, "CP866": charmap.CodePage866,
}

// addressed returns a MODIFY of olha whose address is written in one charset and labelled as another.
func (g *robotFixture) addressed(address, set, label string) mail {
	g.T.Helper()
	if table := tables[set]; table != nil {
		var err error
		address, err = table.NewEncoder().String(address)
		g.Must(err)
	}
	return g.request(alpha, "MODIFY olha", olhaFields).replacing("4 Sadova St", address).with("Content-Type", "text/plain; charset="+label)
}

func TestRightTextRaisesNoAlarm(t *testing.T) {
	g := newFixture(t)
	g.NewContact(alpha, "olha")
	for sets, texts := range map[string][]string{
		"UTF-8 KOI8-R KOI8-U WINDOWS-1251": {
			"Київ, вул. Європейська", "ЮРІЙ ЩЕРБИНА", "ТзОВ ЖКХ ПриватБанк", "ФОП", "ОСББ ХНУРЕ", "Лі", "ж/м тополя-3, дії", "Подъезд 2, съёмная", "Днiпро", "Kyїv, Sadova 4Б",
		},
		"UTF-8 WINDOWS-1251": {"«Клас В» №1 — Мар’їнка"},
		"UTF-8 ISO-8859-1":   {"Þórður á Ísafirði", "Hämeenkyrö, Pääskytie", "São João, nº 4, 2ª", "MÜLLER STRAßE", "Å"},
	} {
		for set := range strings.FieldsSeq(sets) {
			for _, text := range texts {
				g.succeeds(g.addressed(text, set, set), "CONTACT CHANGED")
				g.same([]string{text}, g.contact("olha").Loc.Street)
			}
		}
	}
}

func TestTextThatItsLabelGarblesIsRefusedWithTheCharsetsName(t *testing.T) {
	g := newFixture(t)
	for set, labels := range map[string]string{
		"WINDOWS-1251": "ISO-8859-1 KOI8-U KOI8-R US-ASCII UTF-8",
		"KOI8-U":       "ISO-8859-1 WINDOWS-1251 US-ASCII UTF-8",
		"UTF-8":        "ISO-8859-1 WINDOWS-1251 KOI8-U KOI8-R US-ASCII",
	} {
		for label := range strings.FieldsSeq(labels) {
			for _, text := range []string{"Олена", "Київ, вул. Європейська", "ИВАНОВ СЕРГЕЙ ПЕТРОВИЧ", "вулиця садова, місто дніпро"} {
				g.errs(g.addressed(text, set, label), label)
			}
		}
	}
	g.errs(g.addressed("Олена Коваль", "WINDOWS-1251", "latin1"), "seems to be in WINDOWS-1251")
	g.errs(g.addressed("Ольга Верба", "CP866", "koi8-u"), "seems to be in CP866")
	g.errs(g.addressed("Müller", "ISO-8859-1", "cp1251"), "seems to be in ISO-8859-1")
	g.errs(g.addressed("José", "ISO-8859-1", "koi8-r"), "seems to be in ISO-8859-1")
}

func TestTextThatWasGarbledBeforeItWasSentIsRefused(t *testing.T) {
	g := newFixture(t)
	for _, text := range []string{
		"РћР»РµРЅР°", "ÐžÐ»ÐµÐ½Ð°", "п·п╩п╣п╫п╟", "MÃ¼ller", "MГјller", "OвЂ™Neil", "Îëåíà", "нКЕМЮ", "???. ??????, 4", "&#1054;&#1083;", "=D0=9E=D0=BB", "пїЅпїЅ",
	} {
		g.errs(g.addressed(text, "UTF-8", "utf-8"), "line 3: address: the text is garbled")
	}
	// A template in one charset is filled with data in another.
	g.errs(g.addressed("Дніпро", "WINDOWS-1251", "cp1251").replacing("Olha Verba", "Ольга"), "WINDOWS-1251")
}

func TestASCIIIsReadUnderAnyLabelThatAgreesWithIt(t *testing.T) {
	g := newFixture(t)
	g.NewContact(alpha, "olha")
	for _, label := range []string{"windows-1252", "ISO-8859-15", "cp866", "gb2312", "iso-2022-jp", "x-unknown"} {
		g.succeeds(g.addressed("5 Lypova St", "", label), "CONTACT CHANGED")
		g.same(model.Postal{Name: "Olha Verba", Street: []string{"5 Lypova St"}}, g.contact("olha").Int)
	}
	for _, label := range []string{"utf-7", "UTF-16LE", "IBM037"} {
		g.errs(g.addressed("5 Lypova St", "", label), "is not accepted")
	}
}
