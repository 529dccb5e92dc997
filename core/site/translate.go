package site

import "dpnic/core/refusal"

func ukrainian(err error, refused *refusal.Error) string {
	return kinds[refused.Kind].headline + ": " + err.Error()
}
