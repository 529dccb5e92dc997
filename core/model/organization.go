package model

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"dpnic/core/model/spelling"
)

// IsOrganization reports whether the contact is not a private person. An
// organization's data is published without consent, so doubt means "no": one
// postal form must name an organization, and neither may point to a person.
func (d ContactDetails) IsOrganization() bool {
	named := false
	for _, text := range []string{d.Int.Organization, d.Loc.Organization} {
		words := spelling.Words(text)
		switch {
		case isPlaceholder(words):
		case isPersonFirst(text, words):
			return false
		case hasLegalForm(words):
			named = true
		case personMarks.Within(words), isFullName(text, words), isOwnName(words, spelling.Words(d.Int.Name+" "+d.Loc.Name)):
			return false
		default:
			named = true
		}
	}
	return named
}

// Each list holds for its transliteration too.
var (
	// fillers name nobody, alone or together.
	fillers = spelling.NewSet(`n/a, n/d, no, not, non, none, nil, null, nothing, empty, blank, unknown, undefined, unspecified,
		applicable, available, specified, provided, given, set, published, disclosed, required, missing, absent, hidden, redacted,
		for, privacy, default, test, tbd, same, as, above, a, an, the, my, me, self, myself, own, owner, home, user, use, name,
		private, privat, personal, person, persona, individual, natural, physical, citizen, freelance, freelancer, registrant,
		org, organization, organisation, company, mr, mrs, ms, miss, dr,
		customer, client, domain, site, website, holder, homeowner, household, family, unemployed, retired, student, legal, entity, is,
		н/д, н/а, н/в, б/н, б/о, ні, не, нема, немає, нет, нету, без, відсутня, відсутній, відсутнє, відсутні, отсутствует,
		вказано, вказана, зазначено, указано, указана, застосовується, невідомо, неизвестно, даних, данных, пусто, порожньо,
		приватна, приватний, приватне, приват, частное, частный, частник, особа, лицо, особисто, особистий, лично, личный,
		фізична, физическое, фіз, ф/о, ф/л, ч/л, громадянин, громадянка, гражданин, гражданка, гр, пан, пані, власник, владелец,
		організація, організації, организация, компанія, компанії, компания, назви, названия,
		юр, юридична, юридичною, юридическое, юридическим, особою, лицом, є, являюсь, для, себе, себя, клієнт, клиент, домену, домена,
		сайту, сайта, безробітний, безробітна, безработный, пенсіонер, пенсионер, студент, студентка`)

	// personMarks mean a person or a sole trader, unless they are inside a legal entity's name.
	personMarks = spelling.NewSet(`ФОП, ФЛП, СПД, СПДФО, СПДФЛ, підприємець, підприємиця, предприниматель, предпринимательница,
		суб'єкт підприємницької діяльності, субъект предпринимательской деятельности, самозайнята, самозайнятий, самозанятый,
		фізична особа, фіз особа, приватна особа, физическое лицо, физ лицо, частное лицо, приватний нотаріус, частный нотариус,
		private person, privat person, natural person, physical person, individual person, private individual,
		entrepreneur, sole trader, sole proprietor, sole proprietorship, self-employed`)

	// traderOrFirm stand for a sole trader before a person's name, and for a
	// private enterprise before any other.
	traderOrFirm = spelling.NewSet(`ПП, ЧП, ІП, PE, IE`)

	legalForms = spelling.NewSet(`ТОВ, ТзОВ, ТДВ, ПАТ, ПрАТ, ВАТ, ЗАТ, ОСББ, ООО, ОАО, ЗАО, ПАО, ЧАО, товариство, общество,
		приватне підприємство, частное предприятие, державне підприємство, комунальне підприємство, громадська організація,
		асоціація, спілка, фонд, університет, LLC, LLP, Ltd, Limited, Inc, Corp, Corporation, PLC, JSC, PJSC, PrJSC, GmbH,
		association, foundation, university`)

	// shortLegalForms count only as the first word. After a name they may be initials.
	shortLegalForms = spelling.NewSet(`АТ, АО, ДП, КП, ГО, БФ`)

	// gluedTrader is a sole trader's mark with no space after it, or the Russian one, which in Latin is a common word.
	gluedTrader = regexp.MustCompile(`^\s*((ФОП|ФЛП|СПД|FOP)\p{Lu}\p{Ll}|ИП\s)`)
	// surnameAlone has a surname's usual ending and no quotes, which a firm's name would have.
	surnameAlone = regexp.MustCompile(`^\s*(ПП|ЧП|ІП)\s+\p{Cyrillic}+([ое]ва?|[іи]на?|нко|[ую]к|[сц]ь?к(ий|а|ая))\s*$`)

	patronymic = regexp.MustCompile(`.[oe]vich$|.[ioe]vna$`)
	// surnameAndInitials is for Cyrillic alone, since in Latin "Lypa S.A." is a company.
	surnameAndInitials = regexp.MustCompile(`^\s*\p{Cyrillic}[\p{Cyrillic}'’ʼ-]+,?\s+\p{Cyrillic}\.\s*\p{Cyrillic}\.?\s*$|^\s*(\p{Cyrillic}\.\s*){2}[\p{Cyrillic}'’ʼ-]+\s*$`)
)

func isPlaceholder(words []string) bool {
	return len(fillers.Remove(withoutNumbers(words))) == 0 || len(words) == 1 && len(words[0]) == 1
}

// isPersonFirst reports whether a text opens by saying that it is a person's, whatever follows.
func isPersonFirst(text string, words []string) bool {
	// "SPD" in Latin letters may as well be a firm's initials.
	return personMarks.Begins(words) && !strings.HasPrefix(text, "SPD ") || gluedTrader.MatchString(text) || surnameAlone.MatchString(text)
}

func hasLegalForm(words []string) bool {
	return legalForms.Begins(words) || legalForms.Ends(words) || len(words) > 1 && shortLegalForms.Begins(words[:1])
}

// isFullName reports whether a text has the shape of a person's name, whoever's it is.
func isFullName(text string, words []string) bool {
	name := traderOrFirm.TrimPrefix(words)
	if len(name) == 3 && slices.ContainsFunc(name[1:], patronymic.MatchString) {
		return true
	}
	withInitials := len(name) > 1 && len(slices.DeleteFunc(slices.Clone(name), isInitial)) == 1
	return traderOrFirm.Begins(words) && withInitials || surnameAndInitials.MatchString(text)
}

// isOwnName reports whether the words say nothing but the person's name, whole
// or in part, in any order and either script.
func isOwnName(words, name []string) bool {
	isNameWord := func(word string) bool {
		return slices.ContainsFunc(name, func(n string) bool { return !isInitial(n) && spelling.Alike(word, n) })
	}
	found := false
	for _, word := range withoutNumbers(words) {
		switch {
		case isNameWord(word), slices.ContainsFunc(name, func(n string) bool { return isNameWord(strings.TrimPrefix(word, n)) }):
			found = true
		case len(word) <= 2, patronymic.MatchString(word), slices.Contains(name, word[:1]):
			// Initials, or what the name leaves out or gives as an initial.
		case len(fillers.Remove(traderOrFirm.Remove([]string{word}))) > 0:
			return false
		}
	}
	return found
}

// isInitial allows for the letters that take several in Latin.
func isInitial(word string) bool {
	return len(word) == 1 || slices.Contains([]string{"iu", "ia", "zh", "ch", "sh", "shch"}, word)
}

func withoutNumbers(words []string) []string {
	return slices.DeleteFunc(slices.Clone(words), func(word string) bool { return !strings.ContainsFunc(word, unicode.IsLetter) })
}
