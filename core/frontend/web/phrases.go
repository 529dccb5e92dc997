package web

// phrases holds the Ukrainian for the words that refusals take as arguments.
// One that ends in a space is followed by a name.
var phrases = map[string]string{
	"changed": "змінити", "renewed": "продовжити", "deleted": "видалити", "transferred": "перенести", "restored": "відновити",
	"contact": "контакт", "host": "хост",
	"admin": "адміністративний", "tech": "технічний", "billing": "фінансовий",

	"the contacts of ":     "контактів ",
	"the name servers of ": "серверів імен ",
	"the DS records of ":   "записів DS ",
	"the addresses of ":    "адрес ",

	"it has an empty label":                          "воно має порожню мітку",
	"a label is longer than 63 characters":           "мітка довша за 63 символи",
	"use only a-z, 0-9 and hyphens between the dots": "між крапками дозволено лише a-z, 0-9 і дефіси",
	"a label cannot begin or end with a hyphen":      "мітка не може починатися чи закінчуватися дефісом",

	"the transfer must end first":               "спершу має завершитися трансфер",
	"renew it, or let the period run out":       "продовжте його або дочекайтеся кінця періоду",
	"its registrar must restore it first":       "спершу реєстратор має його відновити",
	"its registrar must first lift that status": "спершу реєстратор має зняти цей статус",
	"ask the registry's operator":               "зверніться до оператора реєстру",

	"its registrar must first lift that status, in a request that changes nothing else": "спершу реєстратор має зняти цей статус, не змінюючи нічого іншого",

	"Latin or Cyrillic letters, quotes, apostrophes, dots, commas, hyphens and spaces": "латинські й кириличні літери, лапки, апострофи, крапки, коми, дефіси та пробіли",

	"Latin or Cyrillic letters, digits, quotes, apostrophes, spaces and . , - « » № & ( ) + /": "латинські й кириличні літери, цифри, лапки, апострофи, пробіли та . , - « » № & ( ) + /",
}
