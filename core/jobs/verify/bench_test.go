package verify_test

import (
	"context"
	"fmt"
	"iter"
	"runtime"
	"testing"

	"dpnic/core/jobs/verify"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

// crowd is a store that makes up domains as they are scanned, and so takes no
// memory. None has its contact, link rows or index entries: the tally's worst case.
type crowd struct {
	store.Store
	size int
}

func (c crowd) Scan(ctx context.Context, table store.Table) iter.Seq2[store.Item, error] {
	if table != store.Names {
		return c.Store.Scan(ctx, table)
	}
	return func(yield func(store.Item, error) bool) {
		for i := range c.size {
			d := model.Domain{
				Name: names.Domain(fmt.Sprintf("name%d.dp.ua", i)), ROID: model.NewROID(model.KindDomain, int64(i+1), "DP"),
				Sponsor: alpha, Registrant: names.Handle(fmt.Sprint("owner", i)), Expires: fixture.Start,
				NameServers: []model.HostRef{{Name: "ns1.provider.example", ROID: "H1-DP"}, {Name: "ns2.provider.example", ROID: "H2-DP"}},
			}
			body, err := store.Encode(d)
			if !yield(store.Item{Key: store.DomainKey(d.Name), Body: *body}, err) {
				return
			}
		}
	}
}

func BenchmarkMemoryAtAMillionDomains(b *testing.B) {
	verifyFixture := fixture.New(b, policy.DPUA)
	for b.Loop() {
		_, err := verify.Checker{Store: crowd{verifyFixture.Store, 1_000_000}, Policy: verifyFixture.Policy(), Pause: 1}.Run(b.Context())
		verifyFixture.Must(err)
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys>>20), "MB-peak")
}
