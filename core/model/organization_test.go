package model_test

import (
	"strings"
	"testing"

	"dpnic/core/model"
)

func TestOnlyARealOrganizationMakesAContactOne(t *testing.T) {
	for want, list := range map[bool]string{
		false: `|-|—|...|?|0|123|x|XXX|n/a|N.A.|N\A|NA|(none)|NULL|no|not applicable|No organization|not published|немає|НЕМА|нет|н/д|
			не вказано|Відсутня|Private person|PRIVATE-PERSON|private|Individual|Personal use|Приватна особа|приватна  особа.|«Приватна особа»|
			Фізична особа|Фiзична оcоба|фіз. особа|Физлицо|Частное лицо|Chastnoye litso|Pryvatna osoba|Fizychna osoba|Privatperson|
			Olha Koval|KOVAL, Olha|Koval Olga|Kowal O.|O. I. Koval|Koval|OlhaKoval|Mrs Olha Koval|Ольга Коваль|коваль ольга іванівна|
			Коваль О.І.|Коваль ОІ|Коваль О. Щ.|гр. Коваль Ольга|Olha Koval (private)|Коваль Ольга, 1234567890|Верба І.П.|Верба Ігор Петрович|
			ФОП|ФОП Верба|фоп Верба І. П.|ФО-П Верба|Ф.О.П. Верба|ФOП Верба|Верба І.П., ФОП|ФОП «Липа»|ФОП Верба АТ|СПД Верба|СПД-ФО Верба|ФЛП Верба|
			Фізична особа-підприємець Верба|Фізична особа – підприємець|Приватний підприємець Верба|Частный предприниматель Верба|
			FOP Verba|FO-P Verba|SPD Verba|FLP Verba|Individual Entrepreneur Verba|Sole proprietor Verba|Pidpryiemets Verba|
			ПП Коваль|ПП Верба І.П.|ЧП Коваль Ольга|PE Koval Olha|ИП Верба Игорь Петрович|ИП Иванов|ПП Іванов|ФОПІванов|
			ФОП Іванов Петро, адвокатська асоціація|Private Person Ltd|Не юр. особа|Не є юридичною особою|Для себе|Private customer|
			Domain Owner|Unemployed|Homeowner`,
		true: `ТОВ «Фопос»|Фопос|Fopos|Приватне підприємство Липа|Приватне підприємство «Коваль»|ПП «Липа»|ТОВ «Ольга Коваль»|Koval Ltd|
			Koval Design|Коваль і партнери|ТОВ «Бухгалтер для ФОП»|SPD Systems LLC|Private Garden|Nonesuch|Nadiia|Персонал-Сервіс|
			Lypa S.A.|IP Lypa|3K|Lypa|АТ Коваль|Дніпровська міська рада|Асоціація приватних підприємців|菩提樹`,
	} {
		for text := range strings.SplitSeq(list, "|") {
			text = strings.TrimSpace(text)
			for _, d := range []model.ContactDetails{
				{Int: model.Postal{Name: "Olha Koval"}, Loc: model.Postal{Organization: text}},
				{Loc: model.Postal{Name: "Коваль Ольга", Organization: text}},
			} {
				if d.IsOrganization() != want {
					t.Errorf("%q of %s%s: an organization is %t", text, d.Int.Name, d.Loc.Name, !want)
				}
			}
		}
	}
}

func TestBothPostalFormsHaveASayInWhatAContactIs(t *testing.T) {
	for _, c := range []struct {
		name, latin, local string
		want               bool
	}{
		{"Olha Koval", "-", "ТОВ «Липа»", true},
		{"Olha Koval", "Lypa Trading", "ФОП Коваль", false},
		{"Lypa Ltd", "Lypa Ltd", "", true},
		{"O. Koval", "Olha Koval", "", false},
		{"Yuriy Shevchenko", "", "Шевченко Юрій", false},
		{"Alexander Kharchenko", "", "Олександр Харченко", false},
	} {
		d := model.ContactDetails{Int: model.Postal{Name: c.name, Organization: c.latin}, Loc: model.Postal{Organization: c.local}}
		if d.IsOrganization() != c.want {
			t.Errorf("%+v: got the opposite", c)
		}
	}
}
