package local

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"syscall"

	"dpnic/infra/app"
	"dpnic/infra/config"
	"dpnic/infra/server/gateway"
	"dpnic/infra/server/httpd"
	"dpnic/infra/server/smtpd"
)

// Endpoints says where a server listens. It is the content of EndpointsFile.
type Endpoints struct {
	EPP   string `json:"epp"`
	WHOIS string `json:"whois"`
	SMTP  string `json:"smtp"`
	// HTTP is a URL with no path.
	HTTP string `json:"http"`
}

// service is a server with its place in the configuration and in Endpoints.
type service struct {
	name     config.Service
	endpoint *string
	scheme   string // what the endpoint begins with
	serve    func(context.Context, net.Listener) error
	listener net.Listener
}

func (r *Registry) services(g gateway.Gateway, e *Endpoints) []*service {
	return []*service{
		{name: config.ServiceEPP, endpoint: &e.EPP, serve: g.ServeEPP},
		{name: config.ServiceWHOIS, endpoint: &e.WHOIS, serve: g.ServeWHOIS},
		{name: config.ServiceSMTP, endpoint: &e.SMTP, serve: r.serveSMTP},
		{name: config.ServiceHTTP, endpoint: &e.HTTP, scheme: "http://", serve: r.serveHTTP},
	}
}

func (r *Registry) serveHTTP(ctx context.Context, l net.Listener) error {
	return httpd.Serve(ctx, r.App, l)
}

func (r *Registry) serveSMTP(ctx context.Context, l net.Listener) error {
	robot := r.Config.Mail.Robot
	return smtpd.Server{Mailbox: robot, ProxyDomain: r.Config.Mail.ProxyDomain, Log: r.Log, Receiver: smtpd.Receiver{
		Host: robot.Domain(), Blobs: r.MailBlobs, Prefix: app.RawMailPrefix, Handle: r.MailIn,
		Wall: r.Wall, PassSPF: r.Config.Demo,
	}}.Serve(ctx, l)
}

func (s *service) listen(address netip.AddrPort, freePort bool) (err error) {
	if freePort {
		address = netip.AddrPortFrom(address.Addr(), 0)
	}
	s.listener, err = net.Listen("tcp", address.String())
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		return fmt.Errorf("%s cannot listen on %s: the port is taken; stop what has it, change listen.%[1]s in %[3]s, or use --free-ports", s.name, address, config.FileName)
	case err != nil:
		return fmt.Errorf("%s cannot listen: %w; change listen.%[1]s in %[3]s", s.name, err, config.FileName)
	}
	*s.endpoint = s.scheme + s.listener.Addr().String()
	return nil
}

func (s *service) run(ctx context.Context) error {
	if err := s.serve(ctx, s.listener); err != nil {
		return fmt.Errorf("serve %s: %w", s.name, err)
	}
	return nil
}
