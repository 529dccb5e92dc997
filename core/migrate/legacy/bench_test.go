package legacy_test

import (
	"flag"
	"fmt"
	"strings"
	"testing"

	"dpnic/core/migrate/legacy"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

var domains = flag.Int("domains", 20_000, "how many domains, each with a contact, the benchmark imports")

func BenchmarkImport(b *testing.B) {
	var dump strings.Builder
	for i := range *domains {
		fmt.Fprintf(&dump, `domain: name%[1]d.dp.ua
registrant: cc%[1]d
admin-c: cc%[1]d
tech-c: cc%[1]d
nserver: ns1.host%[2]d.example.net
nserver: ns2.host%[2]d.example.net
mnt-by: dp.alpha
created: 2015-03-24 12:24:23+02
expires: 2028-03-24 12:24:23+02

contact: cc%[1]d
person: Олена Гнатюк
address: вул. Садова, %[1]d
address: Дніпро
phone: +380.56%[3]d
e-mail: cc%[1]d@example.com
mnt-by: dp.alpha

`, i, i%500, 1_000_000+i)
	}
	b.ReportAllocs()
	for b.Loop() {
		fx := fixture.New(b, policy.DPUA)
		before := liveBytes()
		im, _ := check(fx, fx.Store, legacy.Options{}, dump.String())
		b.ReportMetric((liveBytes()-before)/float64(*domains), "held-B/domain")
		fx.Must(im.Load(b.Context(), fixture.Operator, nil))
	}
}
