package registry_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"dpnic/core/format/notice"
	"dpnic/core/jobs/lifecycle"
	"dpnic/core/mail/outbox"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

// failing is a store whose nth commit fails, as if the process had died there.
type failing struct {
	store.Store
	left int
}

func (f *failing) Commit(ctx context.Context, writes ...store.Write) error {
	if f.left--; f.left < 0 {
		return errors.New("cut off")
	}
	return f.Store.Commit(ctx, writes...)
}

// plantRows writes n rows with no command, which would take too long.
func plantRows[T any](b *fixture.Fixture, part string, n int, row func(i int) (sort string, value T)) {
	var writes []store.Write
	for i := range n {
		sort, value := row(i)
		body, err := store.Encode(value)
		b.Must(err)
		writes = append(writes, store.Write{Key: store.Key{Table: store.Records, Part: part, Sort: sort}, Body: body})
	}
	for batch := range slices.Chunk(writes, store.MaxWrites) {
		b.Must(b.Store.Commit(b.T.Context(), batch...))
	}
}

func TestADigestThatIsCutOffListsEachNoticeOnce(t *testing.T) {
	const notices = 5200
	for _, commits := range []int{0, 1, 20, 52} {
		b := fixture.New(t, policy.DPUA)
		plantRows(b, store.DigestPart(fixture.Alpha), notices, func(i int) (string, notice.Line) {
			return fmt.Sprintf("%05d", i), notice.Line{Event: "DOMAIN EXPIRED", Text: fmt.Sprintf("d%d.dp.ua has expired.", i)}
		})
		b.Must(b.QueueDigests(t.Context()))
		cut := registry.New(b.Policy(), &failing{b.Store, commits}, b.Blobs, b.Time)
		if cut.FollowUps(b.Time, b.Log).Handle(t.Context(), registry.FollowUp{Digests: true}) == nil {
			t.Fatalf("it needs no more than %d commits", commits)
		}
		letters, listed := b.Letters(), map[string]int{}
		for _, letter := range letters {
			for line := range strings.Lines(letter.Body) {
				if strings.HasSuffix(line, "has expired.\n") {
					listed[line]++
				}
			}
		}
		if len(letters) != 2 || len(listed) != notices || slices.Max(slices.Collect(maps.Values(listed))) != 1 {
			t.Errorf("cut after %d commits, %d letters list %d notices, or some twice", commits, len(letters), len(listed))
		}
		b.Must(b.QueueDigests(t.Context()))
		equal(t, "later letters", len(b.Letters()), 0)
	}
}

func TestAnUnlinkedHostsNoticesLeaveOutNoDomain(t *testing.T) {
	const host, users = "ns.shop.dp.ua", 1500
	b := fixture.New(t, policy.DPUA)
	d := b.NewDomain(fixture.Alpha, "shop.dp.ua", host+" 192.0.2.1")
	var want []names.Domain
	// These rows are what the unlinking leaves for each domain.
	plantRows(b, store.UnlinksPart(d.NameServers[0].ROID), users, func(i int) (string, map[string]string) {
		name := fmt.Sprintf("user%04d.dp.ua", i)
		want = append(want, names.Domain(name))
		return name, map[string]string{"registrar": string(fixture.Beta), "domain": name}
	})
	b.Must(errOf(b.DeleteDomain(t.Context(), fixture.By(fixture.Alpha), registry.Deletion{Name: d.Name})))

	letters := slices.DeleteFunc(b.Letters(), func(l outbox.Letter) bool { return l.To != "noc@beta.example" })
	if len(letters) != 1 || strings.Count(letters[0].Body, "user") != users {
		t.Errorf("got %d letters, want one that lists all", len(letters))
	}
	var polled []names.Domain
	for _, n := range b.Notices(fixture.Beta) {
		if polled = append(polled, n.Affected...); !strings.Contains(n.Text, fmt.Sprintf(" %d of your", len(n.Affected))) {
			t.Errorf("%q lists %d", n.Text, len(n.Affected))
		}
	}
	equal(t, "polled", polled, want)
}

func TestADigestWaitsForTheUnlinkingThatItsRunLeft(t *testing.T) {
	b := fixture.New(t, policy.DPUA)
	d := b.NewDomain(fixture.Alpha, "shop.dp.ua", "ns.shop.dp.ua 192.0.2.1")
	b.Configure(fixture.Alpha, func(r *model.Registrar) { r.Digest = true })
	b.Letters()
	b.Time.Set(calendar.AddDays(d.Expires, 31))
	b.Must(errOf((&lifecycle.Job{Registry: b.Registry, Store: b.Store, Log: b.Log}).Run(t.Context())))
	if letters := b.Letters(); len(letters) != 1 || !strings.Contains(letters[0].Body, "HOST UNLINKED (1)") {
		t.Errorf("got %+v, want one letter with the unlinking", letters)
	}
}
