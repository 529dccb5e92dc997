package httpd

import (
	"crypto/tls"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"dpnic/core/frontend/web"
)

// behind believes the proxies, and nobody else, about a request's client and scheme.
func behind(proxies []netip.Prefix, next http.Handler) http.Handler {
	trusted := func(a netip.Addr) bool {
		return slices.ContainsFunc(proxies, func(p netip.Prefix) bool { return p.Contains(a) })
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		client := web.Client(r)
		if !trusted(client) {
			next.ServeHTTP(w, r)
			return
		}
		// Each proxy appends its own peer. Anything before the last untrusted address could have
		// been forged by that address.
		for hops := listed(r, "X-Forwarded-For"); len(hops) > 0 && trusted(client); hops = hops[:len(hops)-1] {
			if client = parseHop(hops[len(hops)-1]); !client.IsValid() {
				http.Error(w, "The proxy's X-Forwarded-For does not hold an IP address.", http.StatusBadRequest)
				return
			}
		}
		r = r.Clone(r.Context())
		r.RemoteAddr = netip.AddrPortFrom(client, 0).String()
		if schemes := listed(r, "X-Forwarded-Proto"); len(schemes) > 0 && strings.EqualFold(schemes[len(schemes)-1], "https") {
			markSecure(r)
		}
		next.ServeHTTP(w, r)
	})
}

// markSecure says that the reader's connection has TLS, which ended before this process.
func markSecure(r *http.Request) {
	r.URL.Scheme, r.URL.Host, r.TLS = "https", r.Host, &tls.ConnectionState{HandshakeComplete: true}
}

func listed(r *http.Request, header string) []string {
	return strings.FieldsFunc(strings.Join(r.Header.Values(header), ","), func(c rune) bool { return c == ',' || c == ' ' || c == '\t' })
}

// parseHop reads an address, to which some proxies add a port.
func parseHop(s string) netip.Addr {
	address, _ := netip.ParseAddr(s)
	if withPort, err := netip.ParseAddrPort(s); err == nil {
		address = withPort.Addr()
	}
	return address.Unmap().WithZone("")
}
