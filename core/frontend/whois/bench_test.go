package whois_test

import (
	"bytes"
	"testing"

	"dpnic/core/frontend/whois"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

func BenchmarkAnswer(b *testing.B) {
	fx := fixture.New(b, policy.DPUA)
	fx.NewDomain(fixture.Alpha, "sample.dp.ua", "ns.hosting.example", "ns.sample.dp.ua 192.0.2.1")
	service := whois.New(fx.Registry, fx.Log)
	b.ReportAllocs()
	for b.Loop() {
		if reply := service.Answer(b.Context(), "sample.dp.ua"); !bytes.Contains(reply, []byte("192.0.2.1")) {
			b.Fatalf("%s", reply)
		}
	}
}
