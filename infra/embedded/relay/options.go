package relay

import (
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"strings"
)

// Mode says how the connection to the relay is protected.
type Mode string

// The modes. The empty Mode means StartTLS.
const (
	None     Mode = "none"
	StartTLS Mode = "starttls" // required, never opportunistic
	TLS      Mode = "tls"      // from the first byte, as on port 465
)

// Options says how to reach a relay.
type Options struct {
	Address string // host:port
	// Username, unless empty, logs in with Password.
	Username string
	Password string
	TLS      Mode
	// Roots, unless nil, replaces the system's certificate authorities.
	Roots *x509.CertPool
}

var errClearPassword = errors.New("a password goes in clear only to loopback; use starttls or tls")

// Check reports options that cannot work, so that a server can refuse to start.
// Send checks them too.
func (o Options) Check() error {
	host, port, err := net.SplitHostPort(o.Address)
	switch {
	case strings.Contains(o.Address, "@"):
		return errors.New("the relay's address must be host:port, without a user name or password")
	case err != nil || host == "" || port == "":
		return fmt.Errorf("the relay's address %q is not host:port", o.Address)
	case o.TLS != "" && o.TLS != None && o.TLS != StartTLS && o.TLS != TLS:
		return fmt.Errorf("%q is not a TLS mode; write none, starttls or tls", o.TLS)
	case o.Username == "" && o.Password != "":
		return errors.New("the relay has a password but no user name")
	case o.logsInClear() && !strings.EqualFold(host, "localhost") && !net.ParseIP(host).IsLoopback():
		return errClearPassword
	}
	return nil
}

func (o Options) logsInClear() bool { return o.Username != "" && o.TLS == None }
