package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"dpnic/core/auth/password"
	"dpnic/core/auth/users"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/seeddata"
)

// portalSizes are those of the registries whose largest registrar, with half of
// the domains, has a tenth of -portfolio and the whole of it.
func (b *bench) portalSizes() [2]int { return [2]int{2 * b.portfolio / 10, 2 * b.portfolio} }

// portalTurns is how often the two sizes take turns at a page, so that noise hits them alike.
const portalTurns = 3

// portalPage is an address with what its answer must hold: a text, and for an export its rows.
type portalPage struct {
	path, text string
	rows       int
}

// portalPages lists what is measured, with the rows that the seed data gives each export.
func (s dataset) portalPages() []portalPage {
	var domains, searched, contacts, hosts int
	for i := range s.Domains {
		if s.Sponsor(i) != s.Registrar(0) {
			continue
		}
		domains++
		if strings.Contains(string(s.Name(i)), "7-") {
			searched++
		}
		if i%seeddata.PerContact == 0 {
			contacts++
		}
		if i%seeddata.GlueEvery == 0 {
			hosts++
		}
	}
	return []portalPage{
		{"", "Expire soon", 0}, {"?count=all", fmt.Sprintf("<strong>%d<", domains), 0},
		{"domains", ".dp.ua", 0}, {"domains?q=absent", "absent", 0}, {"domains?only=30", "/portal/domains.csv", 0},
		{"contacts", "/portal/contacts/cen", 0}, {"hosts", "/portal/hosts/ns", 0}, {"hosts?q=absent", "absent", 0},
		{"transfers", "Requested by you", 0}, {"statement?from=", "Closing balance", 0},
		{"domains.csv", "nameservers", domains}, {"domains.csv?q=7-", "nameservers", searched},
		{"contacts.csv", "handle", contacts}, {"hosts.csv?q=dp.ua", "addresses", hosts}, {"hosts.csv", "ns1.provider0.example", 0},
		{"statement.csv?from=", ",deposit,", domains + 2},
	}
}

// browser is a session in a server's portal.
type browser struct {
	served
	client *http.Client
}

func (w *browser) get(ctx context.Context, page portalPage) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, w.At.HTTP+"/portal/"+page.path, nil)
	if err != nil {
		return err
	}
	request.Header.Set("Accept-Language", "en")
	response, err := w.client.Do(request)
	if err != nil {
		return err
	}
	body, err := io.ReadAll(response.Body)
	if err := errors.Join(err, response.Body.Close()); err != nil {
		return fmt.Errorf("/portal/%s: %w", page.path, err)
	}
	rows := bytes.Count(body, []byte("\n")) - 1
	if response.StatusCode != http.StatusOK || !bytes.Contains(body, []byte(page.text)) || page.rows > 0 && rows != page.rows {
		return fmt.Errorf("/portal/%s should have %q and %d rows, but is %s with %d: %.300s", page.path, page.text, page.rows, response.Status, rows, body)
	}
	return nil
}

// logIn adds a user of the largest registrar, and logs in.
func (w *browser) logIn(ctx context.Context) error {
	name, plain := "bench-"+strings.ToLower(rand.Text()), password.Generate()
	if err := within(ctx, w.dir, func(r *local.Registry) error {
		user := users.User{Name: users.UserName(name), Registrar: w.Registrar(0), Access: users.ReadOnly}
		return users.New(r.Registry, r.Store, r.Wall, r.Passwords).Add(ctx, operator, user, plain)
	}); err != nil {
		return err
	}
	jar, err := cookiejar.New(nil)
	if err != nil {
		return err
	}
	w.client = &http.Client{Jar: jar, Timeout: hangTimeout}
	form := url.Values{"name": {name}, "password": {plain}, "next": {"/portal/notices"}}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.At.HTTP+"/portal/login", strings.NewReader(form.Encode()))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := w.client.Do(request)
	if err != nil {
		return err
	}
	return response.Body.Close() // If it has failed, no page has its text.
}

// commit empties the server's page caches, as any commit does in a registry that is in
// use. Otherwise the small registry alone would be read from them, again and again.
func (w *browser) commit(ctx context.Context) error {
	return within(ctx, w.dir, func(r *local.Registry) error { return r.Registry.Note(ctx, operator, "a benchmark") })
}

// cpu returns the server's processor time for a page: the mean of as many as use at least a given time.
func (w *browser) cpu(ctx context.Context, page portalPage, atLeast time.Duration) (time.Duration, error) {
	before, err := w.CPU()
	for n := time.Duration(1); err == nil; n++ {
		if err := errors.Join(w.commit(ctx), w.get(ctx, page)); err != nil {
			return 0, err
		}
		var now time.Duration
		if now, err = w.CPU(); now-before >= atLeast {
			return (now - before) / n, nil
		}
	}
	return 0, err
}

func (b *bench) portal(ctx context.Context) (err error) {
	var browsers [2]*browser
	for i, size := range b.portalSizes() {
		w := &browser{}
		if w.served, err = b.serve(ctx, size); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, w.Stop()) }()
		if err := w.logIn(ctx); err != nil {
			return err
		}
		browsers[i] = w
	}
	small, large := browsers[0], browsers[1]
	if err := b.overviewsAtOnce(ctx, large); err != nil {
		return err
	}
	smallPages := small.portalPages()
	for i, page := range large.portalPages() {
		const most = 12
		var baseline, took time.Duration
		for range portalTurns {
			one, smallErr := small.cpu(ctx, smallPages[i], b.turn)
			other, largeErr := large.cpu(ctx, page, b.turn)
			if err := errors.Join(smallErr, largeErr); err != nil {
				return err
			}
			baseline, took = baseline+one/portalTurns, took+other/portalTurns
		}
		ratio := float64(took) / float64(baseline)
		b.ratios = append(b.ratios, line{
			work: fmt.Sprintf("CPU for /portal/%s at %s", page.path, grouped(b.portfolio)), measured: milliseconds(took),
			baseline: fmt.Sprintf("at %s: %s", grouped(b.portfolio/10), milliseconds(baseline)),
			ratio:    fmt.Sprintf("%.2f×", ratio), target: fmt.Sprintf("≤ %d×", most), verdict: verdict(ratio <= most),
		})
	}
	return nil
}

func (b *bench) overviewsAtOnce(ctx context.Context, w *browser) error {
	const crowd, limit = 20, 64e6
	// The server starts afresh, or the memory that hashed the password would hide the growth.
	if err := w.Stop(); err != nil {
		return err
	}
	server, err := b.dpnic.Serve(ctx, w.dir)
	if err != nil {
		return err
	}
	w.Server = server
	if err := w.get(ctx, portalPage{path: "notices", text: "Notices"}); err != nil {
		return err
	}
	before, beforeErr := w.PeakMemory()
	var group errgroup.Group
	for range crowd {
		group.Go(func() error { return w.get(ctx, portalPage{text: "Expire soon"}) })
	}
	err = group.Wait()
	peak, peakErr := w.PeakMemory()
	if err := errors.Join(beforeErr, err, peakErr); err != nil {
		return err
	}
	b.ratios = append(b.ratios, line{
		work: fmt.Sprintf("%d overviews at once, at %s", crowd, grouped(b.portfolio)), measured: "+" + megabytes(peak-before), memory: megabytes(peak),
		baseline: "before: " + megabytes(before), target: "< +" + megabytes(limit), verdict: verdict(peak-before < limit),
	})
	return nil
}
