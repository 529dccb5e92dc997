package main

import (
	"testing"

	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/fixture"
)

func TestHistoryNamesThePortalsUser(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	sh.inside(func(r *local.Registry) error {
		by := registry.As(model.Actor{Role: model.RoleRegistrar, Channel: model.ChannelWeb, Registrar: fixture.Alpha, Name: "iryna"})
		_, err := r.Registry.CreateContact(t.Context(), by, registry.ContactSpec{Handle: "olha", ContactDetails: fixture.Person()})
		return err
	})
	contains(t, sh.ok("history contact olha"), "by dp.alpha (web, user iryna)")
}
