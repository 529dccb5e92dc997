package model

import (
	"fmt"
	"regexp"
	"strconv"

	"dpnic/core/model/refusal"
)

// Money is an amount in kopiykas. In text and in JSON it is written 9900.00.
type Money int64

// Twelve digits keep any sum of amounts far from overflow.
var moneyForm = regexp.MustCompile(`^(-?[0-9]{1,12})(?:\.([0-9]{1,2}))?$`)

// ParseMoney reads an amount such as 500, 500.5 or -500.00.
func ParseMoney(s string) (Money, error) {
	m := moneyForm.FindStringSubmatch(s)
	if m == nil {
		return 0, refusal.New(refusal.Malformed, "amount-malformed", "%.40q is not an amount; write it like 500.00, with a dot and at most 12 digits before it", s)
	}
	n, err := strconv.ParseInt(m[1]+(m[2] + "00")[:2], 10, 64)
	return Money(n), err
}

func (m Money) String() string {
	if m < 0 {
		return "-" + (-m).String()
	}
	return fmt.Sprintf("%d.%02d", m/100, m%100)
}

// MarshalText implements encoding.TextMarshaler.
func (m Money) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *Money) UnmarshalText(text []byte) (err error) {
	*m, err = ParseMoney(string(text))
	return err
}
