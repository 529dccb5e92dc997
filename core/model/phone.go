package model

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/nyaruka/phonenumbers"

	"dpnic/core/model/refusal"
)

// Phone is a number in EPP's form, +380.567319023 (RFC 5733 §2.5).
type Phone string

const maxPhone = 17

var (
	dottedPhone = regexp.MustCompile(`^\+([1-9][0-9]{0,2})\.[0-9]{4,14}$`)
	phoneMarks  = strings.NewReplacer(" ", "", "(", "", ")", "", "-", "", "–", "", "‑", "")
	plainPhone  = regexp.MustCompile(`^\+[0-9.]{6,24}$`)
)

// ParsePhone reads an international number, in EPP's form or grouped in the
// old way with spaces, hyphens and brackets.
func ParsePhone(s string) (Phone, error) {
	number := phoneMarks.Replace(s)
	if !hasCountryCode(number) && plainPhone.MatchString(number) {
		// The dot is absent or misplaced, as in +38 (056) …, so look the code up.
		if n, err := phonenumbers.Parse(strings.ReplaceAll(number, ".", ""), phonenumbers.UNKNOWN_REGION); err == nil {
			number = fmt.Sprintf("+%d.%s", n.GetCountryCode(), phonenumbers.GetNationalSignificantNumber(n))
		}
	}
	if !hasCountryCode(number) || len(number) > maxPhone {
		return "", refusal.New(refusal.Malformed, "phone-malformed", "%.40q is not an international phone number; write +, the country code, a dot and the rest, like +380.561234567", s)
	}
	return Phone(number), nil
}

func hasCountryCode(number string) bool {
	m := dottedPhone.FindStringSubmatch(number)
	if m == nil {
		return false
	}
	code, _ := strconv.Atoi(m[1]) // At most three digits.
	return phonenumbers.GetRegionCodeForCountryCode(code) != phonenumbers.UNKNOWN_REGION
}
