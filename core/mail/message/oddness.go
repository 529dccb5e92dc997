package message

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Oddness is ten times the natural logarithm of how rare something is in
// Ukrainian and Russian names and addresses, roughly.
const (
	oddSign     = 110 // a character that neither language has
	oddMark     = 50  // a quote, a dash and the like
	oddCase     = 70  // a capital after a small letter
	oddSwap     = 130 // the same, where the small letter begins the word
	oddSmall    = 10  // a word that begins with a small letter
	oddSequence = 50  // letters that the spelling rules keep apart
	oddCluster  = 15  // each consonant in a row after the second, or vowel after the first
)

var letterOddness = func() map[rune]int {
	all := map[rune]int{}
	for odd, letters := range map[int]string{
		24: "ао", 28: "еин", 30: "вікрст", 33: "л", 35: "дмпу", 40: "бгзья", 44: "йчы", 48: "жхцш", 52: "фюї", 57: "щєэ", 70: "ёґъ",
	} {
		for _, r := range letters {
			all[r] = odd
		}
	}
	return all
}()

// oddness says how unlike Ukrainian or Russian the characters outside ASCII
// are. It serves to compare two readings of the same bytes.
func oddness(text string) int {
	sum, streak, length, before := 0, 0, 0, ' '
	for _, r := range text {
		small, last := unicode.ToLower(r), unicode.ToLower(before)
		odd, isLetter := letterOddness[small]
		switch {
		case r < utf8.RuneSelf:
		case strings.ContainsRune("\u00A0«»–—‘’“”„№", r):
			sum += oddMark
		case !isLetter:
			sum += oddSign
		default:
			sum += odd
		}
		if !isLetter {
			streak, length, before = 0, 0, ' '
			continue
		}
		switch length++; {
		case length == 1 && unicode.IsLower(r):
			sum += oddSmall
		case unicode.IsLower(before) && unicode.IsUpper(r) && length == 2:
			sum += oddSwap
		case unicode.IsLower(before) && unicode.IsUpper(r):
			sum += oddCase
		}
		if misspelt(last, small) {
			sum += oddSequence
		}
		if isVowel(small) != isVowel(last) || small == 'ь' {
			streak = 0
		}
		// A few capitals may be an abbreviation, which has any letters in a row.
		if streak++; (unicode.IsLower(r) || length > 4) && (streak > 2 || streak > 1 && isVowel(small)) {
			sum += oddCluster
		}
		before = r
	}
	return sum
}

// isCyrillic reports whether a letter is Ukrainian or Russian.
func isCyrillic(r rune) bool { return letterOddness[unicode.ToLower(r)] > 0 }

func isVowel(r rune) bool { return strings.ContainsRune("аеєиіїоуюяёыэ", r) }

// misspelt judges a small letter after another, or after a space.
func misspelt(before, r rune) bool {
	afterConsonant := before != ' ' && !isVowel(before) && !strings.ContainsRune("ьъй", before)
	switch r {
	case 'ь', 'ъ', 'ы':
		return !afterConsonant
	case 'й', 'ї':
		return afterConsonant
	case 'ю', 'я':
		return strings.ContainsRune("гкхжшщчй", before)
	}
	return false
}
