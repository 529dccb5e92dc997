package main

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"

	"dpnic/infra/app"
	"dpnic/infra/config"
	"dpnic/infra/pki"
	"dpnic/infra/server/eppd"
	"dpnic/infra/server/gateway"
	"dpnic/localstack/emulator"
	"dpnic/localstack/provision"
	"dpnic/localstack/runner"
	"dpnic/localstack/template"
)

const pause = 500 * time.Millisecond

// site is a running deployment.
type site struct {
	options
	*app.App
	aws, epp, whois, smtp, web net.Listener
	zoneBucket                 string
	hasSES                     bool
}

// awsURL reaches the emulator through the runner's proxy.
func (s site) awsURL() string { return "http://" + s.aws.Addr().String() }

// serve deploys the template, calls ready, and runs until ctx ends.
func serve(ctx context.Context, o options, log *slog.Logger, ready func(site)) error {
	t, err := template.Load(o.template, o.stack)
	if err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Join(o.dir, config.FileName)); err == nil {
		return fmt.Errorf("%s holds an embedded registry, whose credentials would be overwritten; give --data another folder", o.dir)
	}
	s := site{options: o, zoneBucket: t.Outputs["ZoneBucket"]}
	for port, l := range map[string]*net.Listener{"4567": &s.aws, "7700": &s.epp, "4343": &s.whois, "2525": &s.smtp, "8080": &s.web} {
		if o.freePorts {
			port = "0"
		}
		opened, err := net.Listen("tcp", "127.0.0.1:"+port)
		if err != nil {
			return fmt.Errorf("%w; stop what has the port, or use --free-ports", err)
		}
		defer func() { _ = opened.Close() }() // Its server may have closed it.
		*l = opened
	}

	if s.hasSES, err = provision.Sending(ctx, emulator.Config(o.endpoint.String()), t); err != nil {
		return fmt.Errorf("is the emulator running at %s? %w", o.endpoint, err)
	}
	direct := &http.Transport{}
	defer direct.CloseIdleConnections()
	var through http.RoundTripper = direct
	if o.moto {
		through = emulator.Serial(through)
	}
	if through, err = withMailSink(through, s.hasSES, o.dir); err != nil {
		return err
	}
	// The proxy outlasts ctx, since the gateway needs it to drain.
	proxy := &http.Server{Handler: emulator.Proxy(o.endpoint, through), ReadHeaderTimeout: time.Minute}
	go func() { _ = proxy.Serve(s.aws) }() // Its failure shows in every call.
	defer func() { _ = proxy.Close() }()

	sdk := emulator.Config(s.awsURL())
	if s.App, err = deploy(ctx, sdk, t, o.dir, log); err != nil {
		return err
	}
	return s.run(ctx, &runner.Runner{SDK: sdk, Template: t, Functions: runner.InProcess(s.App), Log: log, Pause: pause}, ready)
}

func (s site) run(ctx context.Context, r *runner.Runner, ready func(site)) error {
	v, err := r.GatewayVariables(ctx)
	if err != nil {
		return err
	}
	server := pki.Pair{Cert: []byte(v["DPNIC_TLS_CERT"]), Key: []byte(v["DPNIC_TLS_KEY"])}
	g := gateway.Gateway{App: s.App}
	if g.Identity, err = eppd.NewIdentity(server, []byte(v["DPNIC_TLS_CA"])); err != nil {
		return err
	}
	// The zone's schedule could be hours away.
	if err := r.Fire(ctx, app.ZoneSchedule.Function); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return r.Run(ctx, s.smtp) })
	group.Go(func() error { return g.ServeEPP(ctx, s.epp) })
	group.Go(func() error { return g.ServeWHOIS(ctx, s.whois) })
	group.Go(func() error { return r.ServeAPI(ctx, s.web) })
	ready(s)
	return group.Wait()
}
