package legacy

import (
	"regexp"
	"slices"
	"strings"
)

var fieldForm = regexp.MustCompile(`^(\pL[\pL\pN_ -]{0,39}):`)

func isComment(line string) bool { return strings.HasPrefix(line, "%") || strings.HasPrefix(line, "#") }

// readDump reads blocks of "key: value" lines, each ended by a blank line.
func (im *Import) readDump(file string, text *scratch, take func(Place, []field)) {
	var fields []field
	flush := func() {
		if len(fields) > 0 {
			take(fields[0].at, fields)
		}
		fields = fields[:0]
	}
	at, indent := Place{File: file}, 0
	for raw := range text.lines() {
		at.Line++
		// The value is tidied with its object, so here the line ends at its colon.
		_, value, _ := strings.Cut(raw, ":")
		line := tidy(raw[:len(raw)-len(value)])
		name := strings.TrimSuffix(line, ":")
		var k key
		isField := fieldForm.MatchString(line)
		if isField {
			k = im.lookUp(name)
		}
		depth := len(raw) - len(strings.TrimLeft(raw, " \t\u00a0"))
		continues := len(fields) > 0 && k == "" && (depth > indent || strings.HasPrefix(line, "+"))
		switch {
		case line == "":
			flush()
		case isComment(line) && !continues:
		case len(fields) > MaxFields: // readObject refuses it.
		case continues:
			last := &fields[len(fields)-1]
			if len(last.value) <= MaxLineBytes {
				last.value += "\n" + tidy(strings.TrimPrefix(raw, "+"))
			}
		case !isField:
			// The line may be a secret, so it is not quoted.
			im.errorf(at, `the line is neither "name: value" nor under a CSV header that names a domain, contact, host or registrar column; correct it, indent it to continue the line above, or put %% before it`)
		default:
			if k == "" {
				im.unknown(at, name)
				k = Drop
			}
			// One block may hold the glue of several servers.
			if k == "nserver" && len(fields) > 1 && !slices.ContainsFunc(fields, func(f field) bool { return f.key != "nserver" && f.key != "ip-address" }) &&
				fields[len(fields)-1].key == "ip-address" {
				flush()
			}
			fields, indent = append(fields, field{at, k, strings.TrimSuffix(value, "\n")}), depth
		}
	}
	flush()
}
