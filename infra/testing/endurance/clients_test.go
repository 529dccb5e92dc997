//go:build outside && linux

package endurance_test

import (
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/smtp"
	"net/textproto"
	"os"
	"strings"
	"time"

	"dpnic/core/model/names"
	"dpnic/infra/eppclient"
	"dpnic/infra/testing/localtest"
)

const (
	hello    = `<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><hello/></epp>`
	envelope = "EHLO mail.alpha.example\r\nMAIL FROM:<desk@alpha.example>\r\n"
	toRobot  = "RCPT TO:<" + localtest.Robot + ">\r\n"
	toProxy  = "RCPT TO:<olha-dpnic@whoisprivacyprotect.dp.ua>\r\n"
)

func command(verb string, name names.Domain, rest string) []byte {
	return fmt.Appendf(nil, `<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command><%s><%[1]s xmlns="urn:ietf:params:xml:ns:domain-1.0">`+
		`<name>%s</name>%s</%[1]s></%[1]s></command></epp>`, verb, name, rest)
}

func check(name names.Domain) []byte { return command("check", name, "") }

func create(name names.Domain) []byte {
	return command("create", name, `<ns><hostAttr><hostName>ns.example.net</hostName></hostAttr></ns><registrant>olha</registrant>`+
		`<contact type="admin">olha</contact><contact type="tech">olha</contact><authInfo><pw>Lypa-2027</pw></authInfo>`)
}

func newName() names.Domain { return names.Domain("n" + strings.ToLower(rand.Text()) + ".dp.ua") }

// expect sends a frame, and checks the reply's code.
func expect(c *eppclient.Client, document []byte, code int) error {
	reply, err := c.Send(document)
	if err == nil && reply.Code != code {
		return fmt.Errorf("want %d, got %s", code, reply.Body)
	}
	return err
}

func (r *serverFixture) logIn(id names.Registrar) (*eppclient.Client, error) {
	password, config, err := r.Credentials(id)
	if err != nil {
		return nil, err
	}
	c, err := eppclient.Dial(r.Context(), r.At.EPP, config)
	if err != nil {
		return nil, err
	}
	r.Cleanup(func() { _ = c.Close() })
	return c, c.LogIn(id, password)
}

func (r *serverFixture) session(id names.Registrar) *eppclient.Client {
	r.Helper()
	c, err := r.logIn(id)
	r.must(err)
	return c
}

func (r *serverFixture) request(title, fields string) localtest.Request {
	password, _, err := r.Credentials(alpha)
	if err != nil {
		r.Error(err)
	}
	return localtest.NewRequest(alpha, password, title, fields)
}

func (r *serverFixture) add(name names.Domain) localtest.Request {
	return r.request("ADD "+string(name), localtest.DomainFields(name))
}

// mail returns nil exactly if the message got its 250.
func (r *serverFixture) mail(m localtest.Request) error {
	conn, err := dial(r.At.SMTP)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	c, err := smtp.NewClient(conn, "localhost")
	if err != nil {
		return err
	}
	if err := errors.Join(c.Mail(m.From), c.Rcpt(localtest.Robot)); err != nil {
		return err
	}
	w, err := c.Data()
	if err != nil {
		return err
	}
	_, err = w.Write(m.Bytes())
	return errors.Join(err, w.Close())
}

func smtpCode(err error) int {
	if reply, ok := errors.AsType[*textproto.Error](err); ok {
		return reply.Code
	}
	return 0
}

func (r *serverFixture) httpAddress() string { return strings.TrimPrefix(r.At.HTTP, "http://") }

func (r *serverFixture) whois(query string) (string, error) {
	return talk(r.At.WHOIS, says(query+"\r\n"))
}

func (r *serverFixture) get(path string) (string, error) {
	return talk(r.httpAddress(), says("GET "+path+" HTTP/1.0\r\n\r\n"))
}

// readsWork looks olha up by WHOIS and on the web.
func (r *serverFixture) readsWork() error {
	text, textErr := r.whois("contact:olha")
	page, pageErr := r.get("/?name=olha-DPNIC")
	return errors.Join(want(`contact-id: +olha`, text, textErr), want(`(?s)^HTTP/1.0 200.*contact-id: +olha`, page, pageErr))
}

// servesAll is a proper client of each interface.
func (r *serverFixture) servesAll() error {
	c, err := r.logIn(alpha)
	if err != nil {
		return fmt.Errorf("log in: %w", err)
	}
	return errors.Join(expect(c, create(newName()), 1000), c.LogOut(), r.mail(r.add(newName())), r.readsWork())
}

func dial(address string) (net.Conn, error) {
	conn, err := net.DialTimeout("tcp", address, hangTimeout)
	if err != nil {
		return nil, err
	}
	return conn, conn.SetDeadline(time.Now().Add(hangTimeout))
}

// script is what a client sends.
type script func(io.Writer)

func silence(io.Writer) {}

// says stops at the first failure: the server may hang up at any point.
func says(parts ...string) script {
	return func(w io.Writer) {
		for _, part := range parts {
			if _, err := io.WriteString(w, part); err != nil {
				return
			}
		}
	}
}

// drips goes on a byte at a time for ever, which a deadline on each read would allow.
func drips(opening string) script {
	return func(w io.Writer) {
		for _, err := io.WriteString(w, opening); err == nil; _, err = io.WriteString(w, "a") {
			time.Sleep(250 * time.Millisecond)
		}
	}
}

func talk(address string, s script) (string, error) {
	conn, err := dial(address)
	if err != nil {
		return "", err
	}
	return hear(conn, s)
}

// talkEPP shows Alpha's certificate first.
func (r *serverFixture) talkEPP(s script) (string, error) {
	_, config, err := r.Credentials(alpha)
	if err != nil {
		return "", err
	}
	conn, err := dial(r.At.EPP)
	if err != nil {
		return "", err
	}
	return hear(tls.Client(conn, config), s)
}

// hear plays a script, and returns all that the server says. It fails if the server does not hang up.
func hear(conn net.Conn, s script) (string, error) {
	defer func() { _ = conn.Close() }()
	go s(conn)
	heard, err := io.ReadAll(conn)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return string(heard), errors.New("the server did not hang up")
	}
	return string(heard), nil // A reset is a hang-up too.
}

// gets is a client that plays a script, and must hear a pattern and be hung up on.
func gets(address string, s script, pattern string) func() error {
	return func() error {
		heard, err := talk(address, s)
		return want(pattern, heard, err)
	}
}

func (r *serverFixture) getsByEPP(s script, pattern string) func() error {
	return func() error {
		heard, err := r.talkEPP(s)
		return want(pattern, heard, err)
	}
}

// occupy opens n connections, one after another.
func (r *serverFixture) occupy(address string, n int) []net.Conn {
	r.Helper()
	conns := make([]net.Conn, n)
	for i := range conns {
		conn, err := dial(address)
		r.must(err)
		r.Cleanup(func() { _ = conn.Close() })
		conns[i] = conn
	}
	return conns
}
