package i18n_test

import (
	"encoding/json"
	"testing"

	"dpnic/core/billing"
	"dpnic/core/format/i18n"
	"dpnic/core/model"
	"dpnic/core/model/phrase"
	"dpnic/core/model/refusal"
)

func TestArgumentsSurviveStorage(t *testing.T) {
	funds := refusal.New(refusal.CannotPay, "insufficient-funds", "costs %s, %s has %s", model.Money(100_00), "dp.alpha", model.Money(5))
	for want, p := range map[string]phrase.Phrase{
		"строк має бути від 1 до 10 років, а не 0":                                                         phrase.New("years-range", "1 to %d, not %d", 10, uint8(0)),
		"текст містить керівний або нечитабельний символ U+0007; вилучіть його":                            phrase.Of(model.CheckText("\a")),
		"admin двічі вказано як технічний контакт; вкажіть його один раз":                                  phrase.New("contact-twice", "%s, %s", "admin", model.Tech),
		"пошук: недостатньо коштів: це коштує 100.00, а баланс dp.alpha становить 0.05; поповніть рахунок": phrase.New("search-malformed", "the search: %v", funds),
	} {
		data, err := json.Marshal(p)
		if err != nil {
			t.Fatal(err)
		}
		var stored phrase.Phrase
		if err := json.Unmarshal(data, &stored); err != nil {
			t.Fatal(err)
		}
		if got, ok := i18n.Ukrainian(stored); got != want || !ok {
			t.Errorf("%s gives %q, want %q", data, got, want)
		}
	}
}

func TestARefusalOfTheFirstReleaseKeepsItsEnglish(t *testing.T) {
	const released = `{"Kind":"out of range","Detail":"a period is 1 to 10 years, not 11","Format":"a period is 1 to %d years, not %d","Args":[10,11]}`
	var stored refusal.Error
	if err := json.Unmarshal([]byte(released), &stored); err != nil {
		t.Fatal(err)
	}
	if got, ok := i18n.Ukrainian(stored.Phrase()); got != "a period is 1 to 10 years, not 11" || ok || stored.Kind != refusal.OutOfRange {
		t.Errorf("got %q, %v, of the kind %q", got, ok, stored.Kind)
	}
}

func TestEveryOperationAndRoleIsTranslated(t *testing.T) {
	for _, term := range []phrase.Speaker{
		model.OpUpdate, model.OpRenew, model.OpDelete, model.OpTransfer, model.OpRestore,
		model.Admin, model.Tech, model.Billing, model.KindContact, model.KindHost, billing.Deposit, billing.Correction,
	} {
		if _, ok := i18n.Ukrainian(term.Phrase()); !ok {
			t.Errorf("add the Ukrainian for %s", term.Phrase().Code)
		}
	}
}
