package model

import (
	"fmt"
	"testing"
)

func TestPhonesTakeEPPsForm(t *testing.T) {
	for text, want := range map[string]Phone{
		"+380.561234567": "+380.561234567", "+380 (56) 123-45-67": "+380.561234567", "+38 (056) 123 45 67": "+380.561234567",
		"+380561234567": "+380.561234567", "+1 202 555 0143": "+1.2025550143", "+38.0561234567": "+380.561234567",
		"0561234567": "", "+999.1234567": "+999.1234567", "+380.1": "+380.1", "+380.56x": "",
	} {
		if got, _ := ParsePhone(text); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestMoneyIsWholeKopiykas(t *testing.T) {
	for text, want := range map[string]string{"500": "500.00", "0.5": "0.50", "-0.05": "-0.05", "1.005": "", "1,50": "", "1e3": "", "9999999999999": ""} {
		if got, err := ParseMoney(text); err == nil && got.String() != want || err != nil && want != "" {
			t.Errorf("%s: got %s, %v; want %q", text, got, err, want)
		}
	}
}

func TestAMailAddressIsOneBareAddress(t *testing.T) {
	for text, want := range map[string]Email{
		"<Olena@Mail.Example>": "Olena@mail.example", "a+b@mail.example": "a+b@mail.example",
		"a@b.example, c@d.example": "", "a@b.example\r\nBcc: c@d.example": "", "Olena <a@b.example>": "", "a@localhost": "",
	} {
		if got, _ := ParseEmail(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestAnAuthCodeNeverPrintsAndAnUnsetOneMatchesNothing(t *testing.T) {
	code, err := ParseAuthCode("aZ9" + authMarks)
	if err != nil || fmt.Sprintf("%v %s %q", code, code, code) != Mask+" "+Mask+` "`+Mask+`"` {
		t.Errorf("got %v, %v", code, err)
	}
	if AuthCode("").Matches("") {
		t.Error("an unset code matched")
	}
}

func TestTextHoldsNoControlCharacters(t *testing.T) {
	for _, text := range []string{"a\nb", "a\x1b[2J", "a\u202eb", "a\u2028b", "\xff"} {
		if CheckText(text) == nil {
			t.Errorf("%q passed", text)
		}
	}
}
