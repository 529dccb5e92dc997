package httpd

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"golang.org/x/net/netutil"

	"dpnic/infra/app"
	"dpnic/infra/server/listener"
	"dpnic/infra/server/whoisd"
)

// requestTime is what the function has on AWS, so that a request behaves the same here.
const requestTime = 29 * time.Second

// Serve answers plain HTTP on l until ctx ends. It then gives requests under
// way listener.DefaultGrace to finish, and returns nil.
func Serve(ctx context.Context, a *app.App, l net.Listener) error {
	c := a.Config.Web
	site := withinBudget(bodyBudget, behind(c.TrustedProxies, Handler(a)))
	server := &http.Server{
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			ctx, cancel := context.WithTimeout(r.Context(), requestTime)
			defer cancel()
			site.ServeHTTP(w, r.WithContext(ctx))
		}),
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 30 * time.Second, WriteTimeout: time.Minute, IdleTimeout: 30 * time.Second,
		MaxHeaderBytes: 32 << 10,
		ConnState:      keepShares(whoisd.Limits{MaxConnections: c.MaxConnections, Exempt: slices.Concat(a.Config.WHOIS.Exempt, c.TrustedProxies)}),
		ErrorLog:       slog.NewLogLogger(a.Log.Handler(), slog.LevelError),
	}
	ended := make(chan error, 1)
	go func() { ended <- server.Serve(netutil.LimitListener(l, c.MaxConnections)) }()
	select {
	case err := <-ended:
		return errors.Join(err, server.Close())
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), listener.DefaultGrace)
	defer cancel()
	if server.Shutdown(grace) != nil {
		_ = server.Close() // Only its listener can fail, and that is closed.
	}
	if err := <-ended; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// keepShares hangs up on a client that already holds its share of the connections.
func keepShares(limits whoisd.Limits) func(net.Conn, http.ConnState) {
	shares := whoisd.NewShares(limits)
	var held sync.Map // each net.Conn's release
	return func(conn net.Conn, state http.ConnState) {
		switch state {
		case http.StateNew:
			if release, ok := shares.Hold(listener.AddressOf(conn)); ok {
				held.Store(conn, release)
			} else {
				_ = conn.Close() // The server notices at its first read.
			}
		case http.StateClosed, http.StateHijacked:
			if release, ok := held.LoadAndDelete(conn); ok {
				release.(func())()
			}
		case http.StateActive, http.StateIdle:
		}
	}
}
