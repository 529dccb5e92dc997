package epptest

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/infra/eppclient"
	"dpnic/infra/testing/localtest"
)

const (
	alpha, beta  = localtest.Alpha, localtest.Beta
	ietf, hm, dp = "urn:ietf:params:xml:ns:", "http://hostmaster.ua/epp/", "http://nic.dp.ua/epp/"
	restore      = `<extension><rgp:update><rgp:restore op="request"/></rgp:update></extension>`
)

var (
	profiles = []policy.ProfileName{policy.DPUA, policy.UA}
	prefixes = []string{"domain", "contact", "host", "rgp", "secDNS", "balance", "uaepp", "auto"}
	// dialects have an envelope, then a URI for each of the prefixes.
	dialects = map[string][]string{
		"ietf":       {ietf + "epp-1.0", ietf + "domain-1.0", ietf + "contact-1.0", ietf + "host-1.0", ietf + "rgp-1.0", ietf + "secDNS-1.1", hm + "balance-1.0", hm + "uaepp-1.1", dp + "auto-1.1"},
		"hostmaster": {ietf + "epp-1.0", hm + "domain-1.1", hm + "contact-1.1", hm + "host-1.1", hm + "rgp-1.1", hm + "secDNS-1.1", hm + "balance-1.0", hm + "uaepp-1.1", dp + "auto-1.1"},
		"dpua":       {dp + "epp-1.1", dp + "domain-1.1", dp + "contact-1.1", dp + "host-1.1", dp + "rgp-1.1", ietf + "secDNS-1.1", dp + "balance-1.0", hm + "uaepp-1.1", dp + "auto-1.1"},
	}
	bareTag = regexp.MustCompile(`<(/?)(\w+)([ />])`)
)

// connection is a registrar's connection.
type connection struct {
	*eppclient.Client
	demo    *localtest.Demo
	dialect string
	// replies are all that it has read.
	replies []eppclient.Reply
}

func connect(d *localtest.Demo, id names.Registrar, dialect string) *connection {
	d.T.Helper()
	c, err := eppclient.Dial(d.T.Context(), d.At.EPP, d.TLS(id))
	d.Must(err)
	d.T.Cleanup(func() { _ = c.Close() })
	return &connection{Client: c, demo: d, dialect: dialect, replies: []eppclient.Reply{{Body: c.Greeting()}}}
}

func logIn(d *localtest.Demo, id names.Registrar, dialect string) *connection {
	d.T.Helper()
	c := connect(d, id, dialect)
	d.Must(c.LogIn(id, d.Password(id)))
	return c
}

func (c *connection) raw(frame string) eppclient.Reply {
	c.demo.T.Helper()
	reply, err := c.Send([]byte(frame))
	c.demo.Must(err)
	c.replies = append(c.replies, reply)
	return reply
}

func (c *connection) command(body string) eppclient.Reply {
	c.demo.T.Helper()
	uris := dialects[c.dialect]
	root := `<epp xmlns="` + uris[0] + `"`
	for i, prefix := range prefixes {
		root += fmt.Sprintf(` xmlns:%s="%s"`, prefix, uris[i+1])
	}
	return c.raw(root + "><command>" + body + "<clTRID>Test-1</clTRID></command></epp>")
}

func (c *connection) want(code int, body string, parts ...string) {
	c.demo.T.Helper()
	reply := c.command(body)
	if reply.Code != code {
		c.demo.T.Errorf("want %d for %s, got\n%s", code, body, reply.Body)
	}
	holds(c.demo.T, string(reply.Body), parts...)
}

// holds wants each part in the text, however it is padded, but none of those that begin with "!".
func holds(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if bare, unwanted := strings.CutPrefix(part, "!"); strings.Contains(strings.Join(strings.Fields(text), " "), bare) == unwanted {
			t.Errorf("want %s in\n%s", part, text)
		}
	}
}

func prefixed(prefix, elements string) string {
	return bareTag.ReplaceAllString(elements, "<${1}"+prefix+":$2$3")
}

// on writes a command on an object. Its inner elements need no prefix.
func on(object, verb, inner string) string {
	name, _, _ := strings.Cut(verb, " ")
	return fmt.Sprintf("<%s><%s:%s>%s</%[2]s:%[3]s></%[3]s>", verb, object, name, prefixed(object, inner))
}

func extension(prefix, elements string) string {
	return "<extension>" + prefixed(prefix, elements) + "</extension>"
}

func code(pw string) string { return "<authInfo><pw>" + pw + "</pw></authInfo>" }

func configure(d *localtest.Demo, id names.Registrar, edit func(*model.Registrar)) {
	d.T.Helper()
	_, err := d.App.Registry.ChangeRegistrar(d.T.Context(), localtest.Operator, id, func(r *model.Registrar) error { edit(r); return nil })
	d.Must(err)
}

func stored(d *localtest.Demo, name names.Domain) model.Domain {
	d.T.Helper()
	seen, err := d.App.Registry.InspectDomain(d.T.Context(), localtest.Operator.Actor, name)
	d.Must(err)
	return seen.Domain
}
