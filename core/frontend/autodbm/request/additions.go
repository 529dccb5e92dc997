package request

import (
	"net/url"
	"regexp"
	"strings"
)

// What mail programs and gateways add to a request on its way.
var (
	// link is the target that Outlook and others write after whatever they took for a link.
	link = regexp.MustCompile(`(?i) ?(?:<(mailto|https?|tel|callto|x-apple-data-detectors):([^<>]*)>|\[(mailto|https?):([^\[\]]*)\])`)

	gatewayTag = regexp.MustCompile(`(?i)\[[^\[\]]*\]:?|\{[^{}]*\}|[(<][^()<>]*(ext|spam|зовн|внеш|спам)[^()<>]*[)>]|\*+[^*\[\]]+\*+|[\p{So}\x{FE0F}]+|` +
		`^((possible|suspected) )?(ext|external|spam|caution|warning|зовнішн\pL+|внешн\pL+|спам)( (e-?mail|mail|sender|message|лист|письмо))?( ?[:!-]| )`)
	// answerMark shows that a person passed the mail on or answered it.
	answerMark = regexp.MustCompile(`(?i)^\PL*(re|fwd?|(auto[- ]?)?reply)\b`)
)

// withoutLinks drops the targets of links in a value. It keeps a mail address
// that differs from the one before it, since either may be the one that is meant.
func withoutLinks(value string) string {
	var b strings.Builder
	end := 0
	for _, at := range link.FindAllStringIndex(value, -1) {
		shown, whole := value[end:at[0]], value[at[0]:at[1]]
		m := link.FindStringSubmatch(whole)
		target, _ := url.PathUnescape(m[2] + m[4]) // Empty if it is broken.
		b.WriteString(shown)
		if at[0] == 0 || strings.EqualFold(m[1]+m[3], "mailto") && !strings.HasSuffix(strings.ToLower(shown), strings.ToLower(target)) {
			b.WriteString(whole)
		}
		end = at[1]
	}
	return b.String() + value[end:]
}

// withoutTags drops tags such as [EXTERNAL] from a subject that names a registrar.
func (ps *parser) withoutTags(subject string) string {
	named := false
	bare := gatewayTag.ReplaceAllStringFunc(subject, func(tag string) string {
		if _, err := ps.policy.ParseRegistrar(strings.Trim(tag, "[] :")); err == nil {
			named = true
			return tag
		}
		if answerMark.MatchString(tag) {
			return tag
		}
		return " "
	})
	if !named {
		return subject
	}
	return Tidy(bare)
}
