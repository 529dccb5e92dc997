package portal

import (
	"strings"

	"dpnic/core/frontend/web"
	"dpnic/core/registry"
)

func listSets(v *visit) error {
	sets, err := v.Registry.NameServerSets(v.ctx, v.by.Actor)
	if err != nil {
		return err
	}
	for _, set := range sets {
		if !v.posted() && set.Name == v.field("name") {
			v.form.Set("hosts", strings.Join(plainStrings(set.Hosts), "\n"))
		}
	}
	return show(v, "sets", sets)
}

func saveSet(v *visit) error {
	hosts, err := separated(v.field("hosts"), typedHost)
	if err == nil {
		err = v.Registry.SaveNameServerSet(v.ctx, v.once(), registry.NameServerSet{Name: v.field("name"), Hosts: hosts})
	}
	if !succeeded(err) {
		return v.again(err, listSets)
	}
	return v.done(setsPath, web.T("The set has been saved.", "Набір збережено."))
}

func deleteSet(v *visit) error {
	if err := v.Registry.DeleteNameServerSet(v.ctx, v.once(), v.field("set")); !succeeded(err) {
		return v.again(err, listSets)
	}
	return v.done(setsPath, web.T("The set has been deleted. No domain has changed.", "Набір видалено. Домени не змінилися."))
}
