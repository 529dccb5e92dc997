package web

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dpnic/core/model"
	"dpnic/core/model/refusal"
)

// ukrainian says err, whose chain holds refused, in Ukrainian. What a caller
// has put around the refusal, such as a line's number, stays as it is.
func ukrainian(err error, refused *refusal.Error) string {
	format, ok := formats[refused.Format]
	if !ok {
		return kinds[refused.Kind].headline + ": " + err.Error()
	}
	args := slices.Clone(refused.Args)
	for i, arg := range args {
		switch arg := arg.(type) {
		case error:
			if inner, ok := errors.AsType[*refusal.Error](arg); ok {
				args[i] = ukrainian(arg, inner)
			}
		case model.Op, model.Kind, model.Role:
			args[i] = phrase(fmt.Sprint(arg))
		case string:
			// A single word is a name, such as the handle "admin", and quoted text is the user's.
			if strings.Contains(arg, " ") && !strings.Contains(refused.Detail, strconv.Quote(arg)) {
				args[i] = phrase(arg)
			}
		}
	}
	return strings.Replace(err.Error(), refused.Detail, fmt.Sprintf(format, args...), 1)
}

func phrase(english string) string {
	name := strings.LastIndexByte(english, ' ') + 1
	if lead, ok := phrases[english[:name]]; ok {
		return lead + english[name:]
	}
	return cmp.Or(phrases[english], english)
}
