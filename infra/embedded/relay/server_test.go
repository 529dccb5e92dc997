package relay

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"io"
	"log"
	"net"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// server is a relay on loopback that notes what it is told.
type server struct {
	mode   Mode
	no8bit bool
	// refuse gives the reply code for a step: AUTH, MAIL, RCPT or DATA.
	refuse map[string]int

	mu    sync.Mutex
	heard map[string]string
	conns []net.Conn
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = l.Close() })
	return l
}

// start returns the options that reach the server.
func (s *server) start(t *testing.T) Options {
	t.Helper()
	// httptest has a certificate for 127.0.0.1.
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	config, roots := &tls.Config{Certificates: donor.TLS.Certificates}, x509.NewCertPool()
	roots.AddCert(donor.Certificate())

	s.heard = map[string]string{}
	srv := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.conns = append(s.conns, c.Conn())
		return s, nil
	}))
	srv.AllowInsecureAuth, srv.ErrorLog = s.mode == None, log.New(io.Discard, "", 0)
	l := listen(t)
	switch {
	case s.mode == TLS:
		l = tls.NewListener(l, config)
	case s.mode == StartTLS:
		srv.TLSConfig = config
	case s.no8bit:
		l = sevenBitListener{l}
	}
	go func() { _ = srv.Serve(l) }()
	t.Cleanup(func() { _ = srv.Close() })
	return Options{Address: l.Addr().String(), Username: "robot", Password: "made-up-secret", TLS: s.mode, Roots: roots}
}

// step refuses with a reply that quotes what it was told, as careless servers do.
func (s *server) step(name, told string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.heard[name] = told
	if code := s.refuse[name]; code != 0 {
		return &smtp.SMTPError{Code: code, Message: "no to " + strings.SplitN(told, "\r", 2)[0]}
	}
	return nil
}

func (s *server) told(step string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.heard[step]
}

func (s *server) AuthMechanisms() []string { return []string{sasl.Plain} }

func (s *server) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error { return s.step("AUTH", user+" "+password) }), nil
}

func (s *server) Mail(from string, _ *smtp.MailOptions) error { return s.step("MAIL", from) }
func (s *server) Rcpt(to string, _ *smtp.RcptOptions) error   { return s.step("RCPT", to) }
func (s *server) Reset()                                      {}
func (s *server) Logout() error                               { return nil }

func (s *server) Data(r io.Reader) error {
	data, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	return s.step("DATA", string(data))
}

// sevenBitListener hides 8BITMIME, which go-smtp always offers.
type sevenBitListener struct{ net.Listener }

func (l sevenBitListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return sevenBitConn{conn}, err
}

type sevenBitConn struct{ net.Conn }

func (c sevenBitConn) Write(p []byte) (int, error) {
	return c.Conn.Write(bytes.ReplaceAll(p, []byte("8BITMIME"), []byte("XNOTHING")))
}

func (s *server) connections() []net.Conn {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.conns)
}
