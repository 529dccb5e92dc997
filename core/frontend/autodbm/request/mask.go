package request

import (
	"regexp"

	"dpnic/core/model"
)

// passwordField also finds the field misspelt, joined to another line, or with
// its value wrapped onto the next: a faulty request is what people paste.
var passwordField = regexp.MustCompile(`(?im)(p[as]{1,4}w\pL*[\t\p{Zs}]*:|^[\t\p{Zs}]*password[\t\p{Zs}=])(?:([\t\p{Zs}]*)[^\s\p{Zs}][^\r\n]*|([\t\p{Zs}]*\r?\n)[^:\r\n]+\r?$)`)

// MaskPasswords masks a request's passwords. Its lines keep their numbers, which the errors cite.
func MaskPasswords(text string) string {
	return passwordField.ReplaceAllString(UnifyLineEnds(text), "${1}${2}${3}"+model.Mask)
}
