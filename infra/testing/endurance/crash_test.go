//go:build outside && linux

package endurance_test

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/miekg/dns"

	"dpnic/core/model/names"
	"dpnic/infra/embedded/local"
	"dpnic/infra/eppclient"
	"dpnic/infra/testing/localtest"
)

// books is what the clients know.
type books struct {
	mu     sync.Mutex
	owed   map[charge]int
	doubts []names.Domain // creations by EPP that got no answer
	taken  []localtest.Request
}

func (b *books) note(change func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	change()
}

func TestKillLosesAndRepeatsNothing(t *testing.T) {
	r := start(t)
	b := &books{owed: map[charge]int{}}
	for round := range 4 {
		unanswered := r.killUnderLoad(b, 4+3*round)
		r.expectWholeZones()
		before := r.files(local.MailDir)
		r.serve(r.Dir)

		// What was acknowledged must be there before anything is sent again.
		r.drainQueues()
		billed := r.charges()
		for c := range b.owed {
			if billed[c] != 1 {
				t.Fatalf("round %d: %v was acknowledged, and billed %d times", round, c, billed[c])
			}
		}
		// A mail server repeats what got no 250, and sometimes what did.
		r.must(r.mail(b.taken[len(b.taken)-1]))
		for c, m := range unanswered {
			r.must(r.mail(m))
			b.owed[c], b.taken = 1, append(b.taken, m)
		}
		r.expectAnsweredOnce(b.taken)
		r.expectBooks(b)
		after := r.files(local.MailDir)
		for name, raw := range before { // A torn letter would have been written again.
			if body := localtest.ParseLetter(t, raw).Body; !strings.HasSuffix(body, "\n") || body != localtest.ParseLetter(t, after[name]).Body {
				t.Errorf("%s was not whole:\n%s", name, raw)
			}
		}
		r.run("verify")
	}
	t.Logf("%d purchases, of which %d by mail", len(b.owed), len(b.taken))
	r.must(r.Stop())
}

// killUnderLoad kills the server, and a zone build, once each of EPP and mail
// has had so many more acknowledgements. It returns the mails that got no 250.
func (r *serverFixture) killUnderLoad(b *books, acknowledgements int) map[charge]localtest.Request {
	// These take all of Alpha's session slots, so the last server's must be free.
	sessions := []*eppclient.Client{r.session(alpha), r.session(alpha), r.session(alpha)}
	ctx, kill := context.WithCancel(r.Context())
	defer kill()
	var byEPP, byMail, zones int
	unanswered := map[charge]localtest.Request{}
	load := crowd{t: r.T}
	// excused is for an error that only the kill may cause.
	excused := func(err error) error {
		if ctx.Err() != nil {
			return nil
		}
		kill()
		return err
	}
	progress := func(count *int) {
		if *count++; min(byEPP, byMail) >= acknowledgements && zones > 0 {
			kill()
		}
	}
	for _, session := range sessions {
		load.add("EPP", 1, func() error {
			for {
				name := newName()
				if err := expect(session, create(name), 1000); err != nil {
					b.note(func() { b.doubts = append(b.doubts, name) })
					return excused(err)
				}
				b.note(func() { b.owed[charge{"create", name}] = 1; progress(&byEPP) })
			}
		})
	}
	load.add("mail", 2, func() error {
		for {
			name := newName()
			for _, c := range []charge{{"create", name}, {"renew", name}} {
				m := r.add(name)
				if c.Kind == "renew" { // With no expiry stated, only its receipt keeps it from running twice.
					m = r.request("RENEW "+string(name), fmt.Sprintf("domain: %s\n", name))
				}
				if err := r.mail(m); err != nil {
					b.note(func() { unanswered[c] = m })
					return excused(err)
				}
				b.note(func() { b.owed[c], b.taken = 1, append(b.taken, m); progress(&byMail) })
			}
		}
	})
	load.add("zone", 1, func() error {
		for {
			if _, err := dpnic.Run(ctx, r.Dir, "run", "zone"); err != nil {
				return excused(err)
			}
			b.note(func() { zones++ })
		}
	})
	<-ctx.Done()
	r.Kill()
	load.Wait()
	if r.Failed() {
		r.FailNow()
	}
	return unanswered
}

// expectBooks checks that the ledger and the zone hold what is owed, and no more.
func (r *serverFixture) expectBooks(b *books) {
	r.Helper()
	r.run("run", "zone")
	delegated := r.delegations(r.files(local.ZonesDir)["dp.ua.zone"])
	for _, name := range b.doubts {
		if delegated[name] {
			b.owed[charge{"create", name}] = 1
		}
	}
	b.doubts = nil
	bought := map[names.Domain]bool{}
	for c := range b.owed {
		bought[c.Domain] = true
	}
	if diff := cmp.Diff(b.owed, r.charges()) + cmp.Diff(bought, delegated); diff != "" {
		r.Fatalf("the ledger and the zone (-want +got):\n%s", diff)
	}
}

func (r *serverFixture) expectAnsweredOnce(requests []localtest.Request) {
	r.Helper()
	replies := map[string][]localtest.Letter{}
	for _, letter := range r.drainQueues() {
		replies[letter.InReplyTo] = append(replies[letter.InReplyTo], letter)
	}
	for _, m := range requests {
		localtest.Expect(r.T, replies[m.ID], "ACCEPTED", "DOMAIN ")
	}
}

// files reads a folder, but for the hidden drafts that a crash leaves.
func (r *serverFixture) files(folder string) map[string][]byte {
	r.Helper()
	root, files := os.DirFS(filepath.Join(r.Dir, folder)), map[string][]byte{}
	r.must(fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			files[name], err = fs.ReadFile(root, name)
		}
		return err
	}))
	return files
}

func (r *serverFixture) expectWholeZones() {
	r.Helper()
	builds := r.files(local.ZonesDir)
	current, found := builds["dp.ua.zone"], false
	delete(builds, "dp.ua.zone")
	for build := range maps.Values(builds) {
		r.delegations(build)
		found = found || bytes.Equal(build, current)
	}
	if !found {
		r.Fatalf("the current zone is none of the builds:\n%s", current)
	}
}

func (r *serverFixture) delegations(zone []byte) map[names.Domain]bool {
	r.Helper()
	domains := map[names.Domain]bool{}
	parser := dns.NewZoneParser(bytes.NewReader(zone), "", "")
	for record, ok := parser.Next(); ok; record, ok = parser.Next() {
		if h := record.Header(); h.Rrtype == dns.TypeNS && h.Name != "dp.ua." {
			domains[names.Domain(strings.TrimSuffix(h.Name, "."))] = true
		}
	}
	r.must(want(`(?s)\sSOA\s.*\n$`, string(zone), parser.Err()))
	return domains
}
