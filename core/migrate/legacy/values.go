package legacy

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"dpnic/core/frontend/autodbm/request"
	"dpnic/core/model"
	"dpnic/core/model/names"
)

// tidy is request.Tidy, without a copy of the many values that need none.
func tidy(s string) string {
	s = strings.Trim(s, " \n")
	unusual := func(r rune) bool { return (r < ' ' || r > '~') && (r < 'Ѐ' || r > 'ґ' || !unicode.IsLetter(r)) }
	if strings.Contains(s, "  ") || strings.ContainsFunc(s, unusual) {
		return request.Tidy(s)
	}
	return s
}

// items splits a value that lists several things.
func items(s string) []string {
	return strings.FieldsFunc(s, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;|()[]", r) })
}

func parseText(s string) (string, error) { return s, model.CheckText(s) }

func parseFlag(s string) (bool, error) {
	s = strings.ToLower(s)
	if yes := slices.Contains([]string{"yes", "y", "true", "1", "так", "да"}, s); yes || slices.Contains([]string{"no", "n", "false", "0", "ні", "нет"}, s) {
		return yes, nil
	}
	return false, fmt.Errorf("%.20q is neither yes nor no", s)
}

// parseName reads U-labels too.
func parseName[N ~string](parse func(string) (N, error)) func(string) (N, error) {
	return func(s string) (N, error) {
		ascii, err := names.ToASCII(s)
		if err != nil {
			return "", err
		}
		name, err := parse(ascii)
		if err != nil && !model.IsASCII(s) {
			// The error has the A-label, for which the operator would search the file in vain.
			err = fmt.Errorf("%.80q in Punycode: %w", s, err)
		}
		return name, err
	}
}

var (
	moneyMarks = strings.NewReplacer("uah", "", "грн.", "", "грн", "", "₴", "", " ", "", "'", "", "’", "", "−", "-", "+", "")
	// The decimal mark has at most two digits after it, and is not the mark of thousands.
	moneyForms = []*regexp.Regexp{
		regexp.MustCompile(`^(-?\d+)(?:[.,](\d\d?))?$`),
		regexp.MustCompile(`^(-?\d{1,3}(?:,\d{3})+)\.(\d\d?)$`),
		regexp.MustCompile(`^(-?\d{1,3}(?:\.\d{3})+),(\d\d?)$`),
	}
)

func parseMoney(s string) (model.Money, error) {
	plain := moneyMarks.Replace(strings.ToLower(s))
	if strings.HasPrefix(plain, "(") && strings.HasSuffix(plain, ")") {
		plain = "-" + plain[1:len(plain)-1]
	}
	for _, form := range moneyForms {
		if m := form.FindStringSubmatch(plain); m != nil {
			return model.ParseMoney(strings.NewReplacer(",", "", ".", "").Replace(m[1]) + "." + (m[2] + "00")[:2])
		}
	}
	if strings.Contains(strings.ToLower(s), "e+") {
		return 0, fmt.Errorf("%.40q has an exponent, so a spreadsheet may have rounded it; format the column with two decimals, and save the file again", s)
	}
	return 0, fmt.Errorf("%.40q is not an amount in hryvnias, or can be read in two ways; write it like 1234.50", s)
}

// parseDS reads one record or several. A digest may have spaces in it.
func parseDS(s string) (all []model.DS, err error) {
	for words := items(s); len(words) > 0; {
		if len(words) < 4 {
			return nil, errors.New("a DS record is a key tag, an algorithm, a digest type and a digest")
		}
		tag, err1 := strconv.ParseUint(words[0], 10, 16)
		algorithm, err2 := strconv.ParseUint(words[1], 10, 8)
		digestType, err3 := strconv.ParseUint(words[2], 10, 8)
		if errors.Join(err1, err2, err3) != nil {
			return nil, errors.New("a DS record begins with three numbers: key tag, algorithm and digest type")
		}
		ds := model.DS{KeyTag: uint16(tag), Algorithm: uint8(algorithm), DigestType: uint8(digestType), Digest: words[3]}
		for words = words[4:]; len(words) > 0 && len(ds.Digest) < 2*model.DigestBytes[ds.DigestType]; words = words[1:] {
			ds.Digest += words[0]
		}
		all = append(all, ds)
	}
	return all, nil
}

// roidNumber returns the number of a ROID in this registry's form, or 0.
func roidNumber(kind model.Kind, roid model.ROID) int64 {
	const most = 1e15 // This leaves the counter room.
	m := roidForm.FindStringSubmatch(string(roid))
	if m == nil {
		return 0
	}
	if n, err := strconv.ParseInt(m[1], 10, 64); err == nil && n < most && model.NewROID(kind, n, m[2]) == roid {
		return n
	}
	return 0
}

var roidForm = regexp.MustCompile(`^[A-Z](\d+)-([A-Za-z0-9]{1,8})$`)
