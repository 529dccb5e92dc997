package message

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Any byte is valid in an 8-bit charset, so a wrong label shows only in the
// text that results. These tests refuse text, and never choose a reading.

var (
	// lostLetters is what a program leaves of letters that it could not write.
	lostLetters = regexp.MustCompile(`\?{3}|(&#[0-9]{3,4};){2}|(=D[01]=[89AB][0-9A-F]){2}|(\\u04[0-9a-fA-F]{2}){2}|[\x{80}-\x{9F}]`)
	nonASCIIRun = regexp.MustCompile(`([A-Za-z]?)([^\x00-\x7F]+)`)
	letterRun   = regexp.MustCompile(`\pL+`)
	// westernWord is a Latin word with a Cyrillic letter or two where its accents were.
	westernWord = regexp.MustCompile(`^\p{Cyrillic}{0,2}([A-Za-z]+\p{Cyrillic}{0,2})+$`)
)

// Garbled reports whether a line in UTF-8 was plainly read in a wrong charset
// at some earlier time, as Îëåíà, нКЕМЮ and РћР»РµРЅР° were.
func Garbled(line string) bool {
	return lostLetters.MatchString(line) || wasUTF8(line) || cyrillicAsLatin(line) ||
		readsBetter(line, windows1251, koi8U) || readsBetter(line, koi8U, windows1251)
}

// trueCharset returns the charset that text is plainly in, if that is not the
// one in which it was read, or else "".
func trueCharset(text string, read charset) charset {
	others := []charset{windows1251, koi8U, cp866, iso88595, macCyrillic}
	if read == latin1 && !cyrillicAsLatin(text) {
		return ""
	}
	if read != latin1 && latinAsCyrillic(text, read) {
		return latin1
	}
	best := slices.MinFunc(others, func(a, b charset) int { return oddness(reread(text, read, a)) - oddness(reread(text, read, b)) })
	if read == latin1 || readsBetter(text, read, best) {
		return best
	}
	return ""
}

// plainlyOdder is the margin of oddness at which one reading is some 8,000
// times less likely than another. Abbreviations and foreign names stay within it.
const plainlyOdder = 90

func readsBetter(text string, read, other charset) bool {
	return oddness(text)-oddness(reread(text, read, other)) >= plainlyOdder
}

// reread returns what the bytes of a text say in another charset. A character
// that the first charset lacks stays as it is.
func reread(text string, read, other charset) string {
	from, to := tables[read], tables[other]
	return strings.Map(func(r rune) rune {
		if b, ok := from.EncodeRune(r); ok {
			return to.DecodeByte(b)
		}
		return r
	}, text)
}

// cyrillicAsLatin looks for words made of accented letters alone, which no
// Western language has but for a few of two letters.
func cyrillicAsLatin(text string) bool {
	// Ukrainian letters fall on these signs.
	accented := func(r rune) bool {
		return r >= 'À' && r <= 'ÿ' || strings.ContainsRune("³¿º´²¯ª¥¸¨¦§¤¶·½£", r)
	}
	short := 0
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !accented(r) && !unicode.IsLetter(r) }) {
		for run := range strings.FieldsFuncSeq(word, func(r rune) bool { return !accented(r) }) {
			distinct := len(slices.Compact(slices.Sorted(slices.Values([]rune(run)))))
			// Many type a Latin i for the Ukrainian one.
			whole := !strings.ContainsFunc(word, func(r rune) bool { return !accented(r) && r != 'i' && r != 'I' })
			switch {
			case !strings.ContainsFunc(run, unicode.IsLetter):
			case distinct >= 4, whole && distinct >= 3, run == word && distinct == 2 && utf8.RuneCountInString(run) > 3:
				return true
			case run == word && distinct == 2:
				short++
			}
		}
	}
	return short >= 2
}

// latinAsCyrillic looks for words such as Mьller, in a text with no Cyrillic word.
func latinAsCyrillic(text string, read charset) bool {
	// These get into Latin words by a slip of the keyboard's layout.
	slip := func(r, before rune) bool {
		return strings.ContainsRune("аеіорсх", r) || strings.ContainsRune("АВЕІКМНОРСТХ", r) && !unicode.IsLower(before)
	}
	found := false
	for _, word := range letterRun.FindAllString(text, -1) {
		letters := []rune(word)
		if !westernWord.MatchString(word) {
			if len(letters) > 2 {
				return false
			}
			continue
		}
		latin, foreign, before := 0, false, ' '
		for _, r := range letters {
			if r < utf8.RuneSelf {
				latin++
			} else if b, _ := tables[read].EncodeRune(r); b >= 'À' && !slip(r, before) {
				foreign = true
			}
			before = r
		}
		found = found || foreign && 2*latin > len(letters)
	}
	return found
}

// wasUTF8 reports whether some of the text is UTF-8 that was read in an 8-bit charset.
func wasUTF8(text string) bool {
	for _, m := range nonASCIIRun.FindAllStringSubmatch(text, -1) {
		for _, table := range []*charmap.Charmap{charmap.Windows1252, charmap.Windows1251, charmap.KOI8U, charmap.KOI8R, charmap.CodePage866} {
			b := encodeRun(m[2], table)
			first, _ := utf8.DecodeRune(b)
			streak, longest, whole := 0, 0, true
			for rest := b; len(rest) > 0; {
				r, size := utf8.DecodeRune(rest)
				if streak++; size == 1 || !isUsual(r) {
					streak, whole = 0, false
				}
				rest, longest = rest[size:], max(longest, streak)
			}
			// Two Cyrillic letters, such as Рі, can be a character of UTF-8 by chance.
			inLatinWord := m[1] != "" && unicode.Is(unicode.Latin, first)
			if longest >= 3 || whole && (len(b) > 2 || inLatinWord || table == charmap.Windows1252) {
				return true
			}
		}
	}
	return false
}

func encodeRun(run string, table *charmap.Charmap) (b []byte) {
	for _, r := range run {
		c, ok := table.EncodeRune(r)
		if !ok && r < '\u00A0' { // ISO-8859-1, and many decoders, make a control character of a spare byte.
			c = byte(r)
		}
		b = append(b, c)
	}
	return b
}

// isUsual reports whether a character outside ASCII is one that names and addresses have.
func isUsual(r rune) bool {
	return isCyrillic(r) || r >= 'À' && r <= 'ğ' || r >= 'Ł' && r <= 'ž' || strings.ContainsRune("\u00A0«»°ʼ–—‘’“”„…№\uFEFF\uFFFD", r)
}
