package portal

import (
	"strings"

	"dpnic/core/frontend/web"
	"dpnic/core/registry"
)

func listSets(v *visit) error {
	sets, err := v.Registry.NameServerSets(v.Ctx, v.By.Actor)
	if err != nil {
		return err
	}
	for _, set := range sets {
		if !v.Posted() && set.Name == v.Field("name") {
			v.Form.Set("hosts", strings.Join(plainStrings(set.Hosts), "\n"))
		}
	}
	return show(v, "sets", sets)
}

func saveSet(v *visit) error {
	hosts, err := separated(v.Field("hosts"), typedHost)
	if err == nil {
		err = v.Registry.SaveNameServerSet(v.Ctx, v.Once(), registry.NameServerSet{Name: v.Field("name"), Hosts: hosts})
	}
	if !web.Succeeded(err) {
		return web.Again(v, err, listSets)
	}
	return v.Done(setsPath, web.T("The set has been saved.", "Набір збережено."))
}

func deleteSet(v *visit) error {
	if err := v.Registry.DeleteNameServerSet(v.Ctx, v.Once(), v.Field("set")); !web.Succeeded(err) {
		return web.Again(v, err, listSets)
	}
	return v.Done(setsPath, web.T("The set has been deleted. No domain has changed.", "Набір видалено. Домени не змінилися."))
}
