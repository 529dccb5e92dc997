package gateway

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"strings"

	"dpnic/core/model"
	"dpnic/infra/app"
	"dpnic/infra/pki"
	"dpnic/infra/server/eppd"
)

// Run serves a registry as the environment's variables say, until ctx ends.
func Run(ctx context.Context, a *app.App, getenv func(string) string) error {
	g, err := fromVariables(a, getenv)
	if err != nil {
		return err
	}
	var l Listeners
	for _, port := range []struct {
		variable, usual string
		listener        *net.Listener
	}{
		{"DPNIC_EPP_LISTEN", ":7700", &l.EPP},
		{"DPNIC_WHOIS_LISTEN", ":4343", &l.WHOIS},
		{"DPNIC_HEALTH_LISTEN", ":8080", &l.Health},
	} {
		opened, err := net.Listen("tcp", cmp.Or(getenv(port.variable), port.usual))
		if err != nil {
			return fmt.Errorf("%w; set %s to a free address and port, like %s", err, port.variable, port.usual)
		}
		defer func() { _ = opened.Close() }() // Its server may have closed it.
		*port.listener = opened
	}
	a.Log.InfoContext(ctx, "gateway started", "epp", l.EPP.Addr().String(), "whois", l.WHOIS.Addr().String(), "health", l.Health.Addr().String(), "proxies", g.Proxies)
	return g.Serve(ctx, l)
}

func fromVariables(a *app.App, getenv func(string) string) (g Gateway, err error) {
	g.App = a
	var missing []string
	need := func(name string) []byte {
		if getenv(name) == "" {
			missing = append(missing, name)
		}
		return []byte(getenv(name))
	}
	server, authority := pki.Pair{Cert: need("DPNIC_TLS_CERT"), Key: need("DPNIC_TLS_KEY")}, need("DPNIC_TLS_CA")
	if len(missing) > 0 {
		return g, fmt.Errorf("the environment lacks %s; set each to the text of its PEM file", strings.Join(missing, ", "))
	}
	if g.Identity, err = eppd.NewIdentity(server, authority); err != nil {
		return g, fmt.Errorf("%w; check DPNIC_TLS_CERT, DPNIC_TLS_KEY and DPNIC_TLS_CA", err)
	}
	for text := range strings.FieldsSeq(strings.ReplaceAll(getenv("DPNIC_TRUSTED_PROXIES"), ",", " ")) {
		block, err := model.ParseBlock(text)
		if err != nil {
			return g, fmt.Errorf("DPNIC_TRUSTED_PROXIES: %w", err)
		}
		g.Proxies = append(g.Proxies, block)
	}
	return g, nil
}
