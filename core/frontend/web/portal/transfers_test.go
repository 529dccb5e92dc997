package portal_test

import (
	"testing"
	"time"

	"dpnic/core/auth/users"
	"dpnic/core/model"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

func TestEveryTransferOperation(t *testing.T) {
	everywhere(t, func(t *testing.T, g *testPortal) {
		const list, one, code = "/portal/transfers", "/portal/transfers/" + lypa, string(fixture.Code)
		g.NewDomain(alpha, lypa)
		losing, gaining := g.user(alpha, users.Full), g.user(beta, users.Full)
		request := func() *reply {
			t.Helper()
			g.Time.Advance(time.Second)
			_, err := g.UpdateDomain(t.Context(), fixture.By(alpha), registry.DomainUpdate{Name: lypa, Auth: new(model.AuthCode(code))})
			g.Must(err)
			offer := gaining.get(list).submit(list+"/info", "name", lypa, "code", code).is(200).has("80.00").lacks("code=")
			if email := string(fixture.Person().Email); g.Policy().CodeShowsRegistrant {
				offer.has(email)
			} else {
				offer.lacks(email)
			}
			offer.submit(list + "/request")
			return offer.submit(list+"/request").is(200).says("is requested", "Запит на трансфер надіслано")
		}
		gaining.post(list+"/info", "name", lypa, "code", "wrong-1").is(403).lacks("wrong-1")

		pending := request()
		gaining.get(list).has(lypa)
		losing.get("/portal/").has(lypa, "dp.beta")
		g.user(alpha, users.ReadOnly).get(one).is(200).lacks("/approve", "/reject")
		stale := losing.get(one)
		pending.submit(one+"/cancel").says("is cancelled", "Трансфер скасовано")

		request()
		stale.submit(one+"/approve").is(409).submit(one+"/reject").says("is rejected", "Трансфер відхилено")
		gaining.post(list+"/query", "name", lypa).says("Rejected", "Відхилено")
		g.hasSpent(beta, 0)

		request()
		answer := losing.get(one)
		for range 2 {
			answer.submit(one+"/approve").is(200).says("is approved", "Трансфер підтверджено")
		}
		g.hasSpent(beta, 80_00)
		gaining.get("/portal/domains").has(lypa)
		gaining.get(lypaPage).is(200).has("2029-01-15")
	})
}
