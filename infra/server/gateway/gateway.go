// Package gateway puts the registry on the network: EPP, WHOIS and a health
// endpoint. The Fargate task runs all three, and the embedded server the first two.
package gateway

import (
	"context"
	"net"

	"golang.org/x/sync/errgroup"

	"dpnic/core/auth/eppauth"
	"dpnic/core/frontend/epp"
	"dpnic/core/frontend/whois"
	"dpnic/infra/app"
	"dpnic/infra/server/eppd"
	"dpnic/infra/server/listener"
	"dpnic/infra/server/whoisd"
)

// Gateway serves a registry.
type Gateway struct {
	App      *app.App
	Identity eppd.Identity
	Proxies  listener.Proxies
}

// Listeners are a gateway's sockets.
type Listeners struct{ EPP, WHOIS, Health net.Listener }

// Serve runs until ctx ends or a server fails, drains, and closes the listeners.
func (g Gateway) Serve(ctx context.Context, l Listeners) error {
	servers, ctx := errgroup.WithContext(ctx)
	servers.Go(func() error { return g.ServeEPP(ctx, l.EPP) })
	servers.Go(func() error { return g.ServeWHOIS(ctx, l.WHOIS) })
	// The health endpoint outlasts the others, to report the drain.
	lasting, drained := context.WithCancel(context.WithoutCancel(ctx))
	var all errgroup.Group
	all.Go(func() error { defer drained(); return servers.Wait() })
	all.Go(func() error { return g.serveHealth(lasting, l.Health, func() bool { return ctx.Err() == nil }) })
	return all.Wait()
}

// ServeEPP serves EPP until ctx ends, and then drains.
func (g Gateway) ServeEPP(ctx context.Context, l net.Listener) error {
	a := g.App
	service := &epp.Service{Registry: a.Registry, Auth: a.EPPAuth, Log: a.Log, ServerID: a.Config.EPP.ServerID, Greeting: a.Config.EPP.Greeting}
	server := eppd.Server{
		Open:     func(ctx context.Context, p eppauth.Peer) (eppd.Session, error) { return service.Open(ctx, p) },
		Farewell: service.Farewell,
		Identity: g.Identity, Wall: a.Wall, Log: a.Log, Limits: a.Config.EPP.Limits, Proxies: g.Proxies,
	}
	return server.Serve(ctx, l)
}

// ServeWHOIS serves WHOIS until ctx ends, and then drains.
func (g Gateway) ServeWHOIS(ctx context.Context, l net.Listener) error {
	a := g.App
	service := whois.New(a.Registry, a.Log)
	service.DefaultFlags = a.Config.WHOISFlags
	server := whoisd.Server{Service: service, Clock: a.Wall, Log: a.Log, Limits: a.Config.WHOIS, Proxies: g.Proxies}
	return server.Serve(ctx, l)
}
