package portal

import (
	"slices"

	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/registry"
)

const (
	contactsPath = "/portal/contacts"
	hostsPath    = "/portal/hosts"
	setsPath     = "/portal/sets"
)

func objectRoutes() []Route {
	return []Route{
		get(contactsPath, Reader, listContacts),
		get(contactsPath+".csv", Reader, exportContacts),
		get(contactsPath+"/new", Writer, newContactForm),
		post(contactsPath, Writer, createContact),
		get(contactsPath+"/{handle}", Reader, showContact),
		post(contactsPath+"/{handle}", Reader, unlockContact),
		get(contactsPath+"/{handle}/edit", Writer, editContactForm),
		post(contactsPath+"/{handle}/edit", Writer, editContact),
		post(contactsPath+"/{handle}/delete", Writer, deleteContact),

		get(hostsPath, Reader, listHosts),
		get(hostsPath+".csv", Reader, exportHosts),
		get(hostsPath+"/new", Writer, newHostForm),
		post(hostsPath, Writer, createHost),
		get(hostsPath+"/{name}", Reader, showHost),
		post(hostsPath+"/{name}/edit", Writer, editHost),
		post(hostsPath+"/{name}/delete", Writer, deleteHost),

		get(setsPath, Reader, listSets),
		post(setsPath, Writer, saveSet),
		post(setsPath+"/delete", Writer, deleteSet),
	}
}

// objectList is a page of contacts or hosts.
type objectList[T any] struct {
	Items []T
	Pager pager
	// LookUp is the page of the object that the search names, whoever's it is.
	LookUp string
}

func (v *visit) objectQuery(after string, limit int) registry.ListQuery {
	return registry.ListQuery{Search: v.field("q"), After: after, Limit: limit}
}

// tickedStatuses makes an object's own statuses those that the form has ticked.
func (v *visit) tickedStatuses(kind model.Kind) (change registry.StatusChange) {
	for _, s := range policy.OwnStatuses[kind] {
		// Only what the user toggled moves, so an old form cannot lift a newer lock.
		switch had, has := slices.Contains(v.form["had-status"], string(s)), slices.Contains(v.form["status"], string(s)); {
		case has && !had:
			change.Add = change.Add.With(s)
		case had && !has:
			change.Remove = change.Remove.With(s)
		}
	}
	return change
}

func (v *visit) fillStatuses(statuses model.Statuses) {
	v.form["status"], v.form["had-status"] = plainStrings(statuses), plainStrings(statuses)
}
