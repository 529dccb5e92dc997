package names_test

import (
	"testing"

	"dpnic/core/model/names"
)

func TestTypedNamesBecomeCanonical(t *testing.T) {
	const idn = "xn--80aikifvh.dp.ua"
	for typed, want := range map[string]string{
		"\u00a0Lypa.DP.ua.\u200b\n": "lypa.dp.ua", "«Приклад.dp.ua»": idn, "lypa": "lypa", "lypa.dp.ua/?u=http://a@b": "lypa.dp.ua",
		"https://me:pw@lypa.dp.ua:8443/%zz": "lypa.dp.ua", "http://%D0%BF%D1%80%D0%B8%D0%BA%D0%BB%D0%B0%D0%B4.dp.ua/": idn,
		"": "", "http://": "", "a b.dp.ua": "", "me@lypa.dp.ua": "", "192.0.2.1": "", "\xff.dp.ua": "",
	} {
		if got, err := names.ParseTyped(typed); got != want || (err == nil) != (want != "") {
			t.Errorf("%q: %q, %v; want %q", typed, got, err, want)
		}
	}
}
