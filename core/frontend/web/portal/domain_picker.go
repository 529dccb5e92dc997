package portal

import (
	"slices"
	"strings"

	"dpnic/core/model"
	"dpnic/core/registry"
)

// pickerSize is how many contacts a domain's form offers at a time. The rest are found by searching.
const pickerSize = 6

// picks applies a button of the contact picker, and reports whether one was
// pressed. The form is then only to be shown again.
func (v *visit) picks() bool {
	if v.form.Has("more") {
		v.form.Set("find-after", v.field("more"))
		return true
	}
	// Enter in any field presses the form's first button.
	if v.field("do") == "find" || v.field("do") == "enter" && v.field("find") != v.field("found") {
		v.form.Del("find-after")
		return true
	}
	role, handle, picked := strings.Cut(v.field("pick"), ":")
	switch chosen := typedWords(v.field(role)); {
	case role == "registrant":
		v.form.Set(role, handle)
	case slices.Contains(v.policy.Roles, model.Role(role)) && !slices.Contains(chosen, handle):
		v.form.Set(role, strings.Join(append(chosen, handle), " "))
	}
	return picked
}

func (v *visit) offeredContacts() (registry.Page[model.Contact], error) {
	return v.Registry.ListContacts(v.ctx, v.by.Actor, registry.ListQuery{Search: v.field("find"), After: v.field("find-after"), Limit: pickerSize})
}
