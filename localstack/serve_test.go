//go:build aws

package main

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dpnic/infra/testing/awstest"
	"dpnic/infra/testing/localtest"
	"dpnic/localstack/emulator"
)

// serving runs the runner for as long as use does.
func serving(t *testing.T, o options, use func(site, client)) {
	ctx, stop := context.WithCancel(t.Context())
	ready, ended := make(chan site, 1), make(chan error, 1)
	go func() {
		ended <- serve(ctx, o, slog.New(slog.NewTextHandler(t.Output(), nil)), func(s site) { ready <- s })
	}()
	select {
	case err := <-ended:
		stop()
		t.Fatalf("the runner ended: %v", err)
	case s := <-ready:
		defer func() { stop(); must(t, <-ended) }()
		use(s, client{dir: o.dir, smtp: s.smtp.Addr().String(), epp: s.epp.Addr().String(), whois: s.whois.Addr().String(), web: s.web.Addr().String()})
	}
}

func awaitFile(t *testing.T, dir, subject string) {
	await(t, "a file about "+subject, func() bool {
		files, err := filepath.Glob(filepath.Join(dir, "mail", "*.eml"))
		must(t, err)
		return slices.ContainsFunc(files, func(file string) bool {
			raw, err := os.ReadFile(file)
			must(t, err)
			return strings.Contains(localtest.ParseLetter(t, raw).Subject, subject)
		})
	})
}

func TestTheRunnerWorksWithoutSESAndCanBeStartedAgain(t *testing.T) {
	moto, err := url.Parse(*awstest.Config(t).BaseEndpoint)
	must(t, err)
	withoutSES := httptest.NewServer(emulator.Proxy(moto, emulator.Transport(func(r *http.Request) (*http.Response, error) {
		if strings.HasPrefix(r.URL.Path, "/v2/email/") {
			return emulator.Answer(http.StatusNotImplemented, `{"__type":"InternalFailure"}`), nil
		}
		return http.DefaultTransport.RoundTrip(r)
	})))
	defer withoutSES.Close()
	o := options{freePorts: true, template: templateFile, stack: newStack(t).Stack, dir: t.TempDir()}
	o.endpoint, err = url.Parse(withoutSES.URL)
	must(t, err)

	var password string
	serving(t, o, func(s site, c client) {
		var banner strings.Builder
		s.print(&banner)
		expect(t, banner.String(), c.smtp, c.epp, c.web, s.awsURL(), "has no SES v2")
		c.mail(t, "ADD olha", localtest.ContactFields)
		awaitFile(t, o.dir, "CONTACT CREATED")
		password = string(c.credential(t, "dp.alpha", "password"))
	})
	o.endpoint = moto
	serving(t, o, func(_ site, c client) {
		if string(c.credential(t, "dp.alpha", "password")) != password {
			t.Error("the password changed")
		}
		c.mail(t, "ADD lypa.dp.ua", localtest.DomainFields("lypa.dp.ua"))
		awaitFile(t, o.dir, "DOMAIN CREATED")
		awaitMail(t, "DOMAIN CREATED")
	})
	o.dir = t.TempDir() // The credentials are lost.
	serving(t, o, func(_ site, c client) {
		must(t, c.logIn(t).LogOut())
		expect(t, c.enterPortal(t).get("/portal/domains"), "lypa.dp.ua")
		expect(t, c.lookUp(t, "lypa.dp.ua"), "domain:           lypa.dp.ua")
	})
}
