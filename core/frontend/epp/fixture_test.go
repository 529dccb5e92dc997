package epp_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"net/netip"
	"regexp"
	"strings"
	"testing"

	"dpnic/core/auth/eppauth"
	"dpnic/core/auth/password"
	"dpnic/core/frontend/epp"
	"dpnic/core/frontend/epp/xmltree"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

const ietf, hm, dp = "urn:ietf:params:xml:ns:", "http://hostmaster.ua/epp/", "http://nic.dp.ua/epp/"

var prefixes = []string{"domain", "contact", "host", "rgp", "secDNS", "balance", "uaepp", "auto"}

// spoken has each dialect's envelope, then a URI for each of the prefixes.
var spoken = map[epp.Dialect][]string{
	epp.IETF:       {ietf + "epp-1.0", ietf + "domain-1.0", ietf + "contact-1.0", ietf + "host-1.0", ietf + "rgp-1.0", ietf + "secDNS-1.1", hm + "balance-1.0", hm + "uaepp-1.1", dp + "auto-1.1"},
	epp.Hostmaster: {ietf + "epp-1.0", hm + "domain-1.1", hm + "contact-1.1", hm + "host-1.1", hm + "rgp-1.1", hm + "secDNS-1.1", hm + "balance-1.0", hm + "uaepp-1.1", dp + "auto-1.1"},
	epp.DPUA:       {dp + "epp-1.1", dp + "domain-1.1", dp + "contact-1.1", dp + "host-1.1", dp + "rgp-1.1", ietf + "secDNS-1.1", dp + "balance-1.0", hm + "uaepp-1.1", dp + "auto-1.1"},
}

var peers = map[names.Registrar]eppauth.Peer{
	fixture.Alpha: {Address: netip.MustParseAddr("192.0.2.1"), CommonName: "dp.alpha", Fingerprint: model.Fingerprint(strings.Repeat("a", 64))},
	fixture.Beta:  {Address: netip.MustParseAddr("192.0.2.9"), CommonName: "dp.beta", Fingerprint: model.Fingerprint(strings.Repeat("b", 64))},
}

// verifier is shared, so that the right password is hashed once.
var verifier = password.NewVerifier()

type serviceFixture struct {
	*fixture.Fixture
	service *epp.Service
	log     bytes.Buffer
}

func newFixture(t testing.TB, profile policy.ProfileName) *serviceFixture {
	r := &serviceFixture{Fixture: fixture.New(t, profile)}
	for id, peer := range peers {
		r.Configure(id, func(reg *model.Registrar) {
			reg.EPP.Networks, reg.EPP.RateLimit = []netip.Prefix{netip.PrefixFrom(peer.Address, 32)}, 0
			reg.EPP.Certificates = []model.Certificate{{Fingerprint: peer.Fingerprint, State: model.Pinned, Expires: fixture.Start.AddDate(20, 0, 0)}}
		})
	}
	r.service = &epp.Service{
		Registry: r.Registry, Auth: eppauth.New(r.Registry, r.Store, r.Time, verifier, r.Log), ServerID: "Test registry",
		Log: slog.New(slog.NewTextHandler(&r.log, nil)),
	}
	return r
}

type client struct {
	*epp.Session
	t       testing.TB
	dialect epp.Dialect
	hungUp  bool
}

func (r *serviceFixture) connect(id names.Registrar, d epp.Dialect) *client {
	s, err := r.service.Open(r.T.Context(), peers[id])
	r.Must(err)
	r.T.Cleanup(s.Close)
	return &client{Session: s, t: r.T, dialect: d}
}

// logIn names all of the dialect's URIs.
func (r *serviceFixture) logIn(id names.Registrar, d epp.Dialect) *client {
	c := r.connect(id, d)
	c.want(1000, login(id, fixture.Password, spoken[d][1:]...))
	return c
}

func login(id names.Registrar, pw string, uris ...string) string {
	var objects, extensions string
	for i, uri := range uris {
		if i < 3 {
			objects += "<objURI>" + uri + "</objURI>"
		} else {
			extensions += "<extURI>" + uri + "</extURI>"
		}
	}
	return fmt.Sprintf("<login><clID>%s</clID><pw>%s</pw><options><version>1.0</version><lang>ua</lang></options><svcs>%s<svcExtension>%s</svcExtension></svcs></login>", id, pw, objects, extensions)
}

func envelope(d epp.Dialect, body string) string {
	root := `<epp xmlns="` + spoken[d][0] + `"`
	for i, prefix := range prefixes {
		root += fmt.Sprintf(` xmlns:%s="%s"`, prefix, spoken[d][i+1])
	}
	return root + ">" + body + "</epp>"
}

func command(d epp.Dialect, body string) string {
	return envelope(d, "<command>"+body+"<clTRID>Test-1</clTRID></command>")
}

// on writes a command on an object. Its inner elements need no prefix.
func on(object, verb, inner string) string {
	inner = regexp.MustCompile(`<(/?)(\w+)([ />])`).ReplaceAllString(inner, "<${1}"+object+":$2$3")
	name, _, _ := strings.Cut(verb, " ")
	return fmt.Sprintf("<%s><%s:%s>%s</%[2]s:%[3]s></%[3]s>", verb, object, name, inner)
}

func (c *client) raw(frame string) string {
	c.t.Helper()
	reply, hangUp := c.Handle(c.t.Context(), []byte(frame))
	if _, err := xmltree.Parse(reply); err != nil {
		c.t.Fatalf("%v in the reply %s", err, reply)
	}
	c.hungUp = hangUp
	return string(reply)
}

func (c *client) want(code int, body string, parts ...string) string {
	c.t.Helper()
	reply := c.raw(command(c.dialect, body))
	holds(c.t, reply, append(parts, result(code), "<clTRID>Test-1</clTRID>")...)
	return reply
}

func result(code int) string { return fmt.Sprintf(`<result code="%d">`, code) }

// holds wants each part in the text, but none of those that begin with "!".
func holds(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if bare, unwanted := strings.CutPrefix(part, "!"); strings.Contains(text, bare) == unwanted {
			t.Errorf("want %s in\n%s", part, text)
		}
	}
}
