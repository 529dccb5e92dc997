package portal_test

import (
	"fmt"
	"testing"

	"dpnic/core/auth/users"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

func TestALargeRegistrarsOverviewSaysThatItIsPartialAndCountsAllOnRequest(t *testing.T) {
	t.Parallel()
	g := newTestPortal(t, policy.DPUA)
	g.PlantMany(int(registry.Glance)+1, func(i int) model.Domain {
		return model.Domain{Name: names.Domain(fmt.Sprintf("n%05d.dp.ua", i)), Sponsor: alpha, Expires: fixture.Start.AddDate(1, 0, 0)}
	})
	c := g.user(alpha, users.ReadOnly)
	c.get("/portal/").has("Domains more than 10000 Expire soon at least 0", "Count all domains").lacks("Nothing expires soon")
	c.get("/portal/?count=all").has("Domains 10001", "Nothing expires soon").lacks("at least")
}
