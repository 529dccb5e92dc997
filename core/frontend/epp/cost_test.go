package epp_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"

	"dpnic/core/frontend/epp"
	"dpnic/core/frontend/whois"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

// counted counts the calls that a registry makes to its store. A command makes them one after another.
type counted struct {
	store.Store
	trips atomic.Int64
}

func (c *counted) Get(ctx context.Context, keys ...store.Key) ([]store.Item, error) {
	c.trips.Add(1)
	return c.Store.Get(ctx, keys...)
}

func (c *counted) Commit(ctx context.Context, writes ...store.Write) error {
	c.trips.Add(1)
	return c.Store.Commit(ctx, writes...)
}

func (c *counted) Query(ctx context.Context, t store.Table, r store.Range) iter.Seq2[store.Item, error] {
	c.trips.Add(1)
	return c.Store.Query(ctx, t, r)
}

func (c *counted) QueryIndex(ctx context.Context, t store.Table, i store.Index, r store.Range) iter.Seq2[store.Entry, error] {
	c.trips.Add(1)
	return c.Store.QueryIndex(ctx, t, i, r)
}

func (c *counted) Scan(ctx context.Context, t store.Table) iter.Seq2[store.Item, error] {
	c.trips.Add(1)
	return c.Store.Scan(ctx, t)
}

// countedFixture leaves the rate limiter's draws of commands and the reserving of ROIDs
// out of the count, since each serves many commands.
func countedFixture(t testing.TB, profile policy.ProfileName) (*serviceFixture, *counted) {
	r := newFixture(t, profile)
	s := &counted{Store: r.Store}
	r.Registry = registry.New(r.Policy(), s, r.Blobs, r.Time)
	r.service.Registry = r.Registry
	r.NewDomain(fixture.Alpha, "sample.dp.ua", "ns.hosting.example", "ns.sample.dp.ua 192.0.2.1")
	r.NewDomain(fixture.Beta, "other.dp.ua", "ns.other.dp.ua 192.0.2.2")
	return r, s
}

func checkOf(n int) string {
	list := "<name>sample.dp.ua</name>"
	for i := 1; i < n; i++ {
		list += fmt.Sprintf("<name>free%d.dp.ua</name>", i)
	}
	return on("domain", "check", list)
}

func createOf(name string, hosts ...string) string {
	return on("domain", "create", "<name>"+name+"</name><ns><hostObj>"+strings.Join(hosts, "</hostObj><hostObj>")+"</hostObj></ns>"+
		`<registrant>alpha</registrant><contact type="admin">alpha</contact><contact type="tech">alpha</contact>`)
}

func TestCommandsKeepToTheirRoundTrips(t *testing.T) {
	for _, profile := range []policy.ProfileName{policy.DPUA, policy.UA} {
		r, s := countedFixture(t, profile)
		c := r.logIn(fixture.Alpha, epp.IETF)
		for _, step := range []struct {
			body  string
			trips int64
		}{
			{checkOf(10), 1},
			{on("domain", "info", "<name>sample.dp.ua</name>"), 2},
			{on("domain", "info", "<name>other.dp.ua</name>"), 2},
			{on("contact", "info", "<id>alpha</id>"), 1},
			{on("host", "info", "<name>ns.sample.dp.ua</name>"), 1},
			{createOf("first.dp.ua", "ns.hosting.example"), 2},
			{createOf("second.dp.ua", "ns.sample.dp.ua", "ns.other.dp.ua"), 2},
			{on("domain", "renew", "<name>sample.dp.ua</name><curExpDate>2028-01-15</curExpDate>"), 3},
		} {
			s.trips.Store(0)
			if c.want(1000, step.body); s.trips.Load() != step.trips {
				t.Errorf("%s: %d round trips, want %d, for %s", profile, s.trips.Load(), step.trips, step.body)
			}
		}
		for _, query := range []string{"sample.dp.ua", "/roat sample.dp.ua"} {
			s.trips.Store(0)
			holds(t, string(whois.New(r.Registry, r.Log).Answer(t.Context(), query)), "ip-address:       192.0.2.1")
			if s.trips.Load() != 2 {
				t.Errorf("%s: %d round trips, want 2, for WHOIS %s", profile, s.trips.Load(), query)
			}
		}
	}
}

func BenchmarkSession(b *testing.B) {
	r, _ := countedFixture(b, policy.DPUA)
	r.service.Log = slog.New(slog.NewJSONHandler(io.Discard, nil))
	r.SetMoney(fixture.Alpha, 90_000_000_00)
	c, made := r.logIn(fixture.Alpha, epp.IETF), 0
	for _, work := range []struct{ name, frame, want string }{
		{"hello", envelope(epp.IETF, "<hello/>"), "<greeting>"},
		{"check", command(epp.IETF, checkOf(1)), result(1000)},
		{"info", command(epp.IETF, on("domain", "info", "<name>sample.dp.ua</name>")), result(1000)},
		{"create", command(epp.IETF, createOf("NAME.dp.ua", "ns.hosting.example", "ns.sample.dp.ua")), result(1000)},
	} {
		b.Run(work.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				made++
				frame := bytes.Replace([]byte(work.frame), []byte("NAME"), fmt.Append(nil, "name", made), 1)
				if reply, _ := c.Handle(b.Context(), frame); !bytes.Contains(reply, []byte(work.want)) {
					b.Fatalf("%s", reply)
				}
			}
		})
	}
}
