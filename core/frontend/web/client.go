package web

import (
	"net/http"
	"net/netip"
)

// Client returns the address that a request came from, or the zero Addr. It
// believes no header: whoever trusts a proxy has already set RemoteAddr.
func Client(r *http.Request) netip.Addr {
	peer, _ := netip.ParseAddrPort(r.RemoteAddr)
	return peer.Addr().Unmap().WithZone("")
}

// Secure reports whether the reader's connection is HTTPS, here or at a
// trusted proxy. A request can write its own URL's scheme, so that is not asked.
func Secure(r *http.Request) bool { return r.TLS != nil }
