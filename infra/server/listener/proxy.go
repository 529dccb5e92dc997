package listener

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/pires/go-proxyproto"
)

// headerTime is how long a proxy has to send its header.
const headerTime = 5 * time.Second

// Proxies are the addresses of load balancers. A connection from one must begin
// with a PROXY protocol v2 header, which names the client. From any other
// address such a header is only bad input.
type Proxies []netip.Prefix

var (
	errProbe    = errors.New("the connection is the proxy's own")
	errNoHeader = errors.New("it did not begin with a PROXY protocol v2 header for TCP; turn that on at the load balancer")
)

// unwrap returns the connection as the client's. With errProbe, it is a health check and can still be served.
func (p Proxies) unwrap(conn net.Conn) (net.Conn, error) {
	if from := AddressOf(conn); !slices.ContainsFunc(p, func(b netip.Prefix) bool { return b.Contains(from) }) {
		return conn, nil
	}
	if err := conn.SetReadDeadline(time.Now().Add(headerTime)); err != nil {
		return conn, err
	}
	header, err := readHeader(conn)
	if err == nil {
		err = conn.SetReadDeadline(time.Time{})
	}
	if err != nil {
		return conn, err
	}
	if header.Command.IsLocal() {
		return conn, errProbe
	}
	client, _, ok := header.TCPAddrs()
	if !ok {
		return conn, errNoHeader
	}
	return proxied{conn, client}, nil
}

// readHeader reads one header and not a byte more, so that no buffer outlives it.
func readHeader(r io.Reader) (*proxyproto.Header, error) {
	var fixed [16]byte // The signature, the command, the family, and the length of the rest.
	if _, err := io.ReadFull(r, fixed[:]); err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(fixed[:], proxyproto.SIGV2) {
		return nil, errNoHeader
	}
	rest := io.LimitReader(r, int64(binary.BigEndian.Uint16(fixed[14:])))
	return proxyproto.Read(bufio.NewReaderSize(io.MultiReader(bytes.NewReader(fixed[:]), rest), 256))
}

type proxied struct {
	net.Conn
	client net.Addr
}

func (p proxied) RemoteAddr() net.Addr { return p.client }

// CloseWrite keeps Linger working.
func (p proxied) CloseWrite() error {
	if half, ok := p.Conn.(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return errors.ErrUnsupported
}

// AddressOf returns the client's address, or the zero Addr if it has none.
func AddressOf(conn net.Conn) netip.Addr {
	remote, _ := netip.ParseAddrPort(conn.RemoteAddr().String())
	return remote.Addr().Unmap().WithZone("")
}
