package epptest

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/infra/config"
	"dpnic/infra/eppclient"
	"dpnic/infra/testing/localtest"
)

const lypaName = "<name>lypa.dp.ua</name>"

func TestDSRecordsReachWHOISAndTheZone(t *testing.T) {
	digest := strings.Repeat("AB", 32)
	ds := "<dsData><keyTag>4711</keyTag><alg>13</alg><digestType>2</digestType><digest>" + strings.ToLower(digest) + "</digest></dsData>"
	for _, profile := range profiles {
		d := localtest.Start(t, profile)
		d.Register("lypa.dp.ua")
		c, update := logIn(d, alpha, "ietf"), on("domain", "update", lypaName)
		c.want(2005, update+extension("secDNS", "<update><add>"+strings.Replace(ds, "abab", "", 1)+"</add></update>"))
		c.want(1000, update+extension("secDNS", "<update><add>"+ds+"</add></update>"))
		// Mail has no field for them, so its MODIFY must leave them.
		localtest.Expect(t, d.Send(d.Request(alpha, "MODIFY lypa.dp.ua", localtest.DomainFields("lypa.dp.ua")+"nserver: ns3.example.net\n")), "ACCEPTED", "DOMAIN CHANGED")
		holds(t, d.WHOIS("lypa.dp.ua"), "ds-rdata: 4711 13 2 "+digest)
		holds(t, d.Zone(), "DS 4711 13 2 "+digest)

		c.want(1000, update+extension("secDNS", "<update><rem>"+ds+"</rem></update>"))
		holds(t, d.WHOIS("lypa.dp.ua")+d.Zone(), "!"+digest, "ns3.example.net")
	}
}

func TestEPPIsServedOverIPv6(t *testing.T) {
	probe, err := net.Listen("tcp", "[::1]:0")
	if err != nil {
		t.Skipf("this machine has no IPv6 loopback: %v", err)
	}
	d := localtest.New(t, "")
	d.Must(probe.Close())
	d.Config.Listen[config.ServiceEPP] = netip.MustParseAddrPort("[::1]:0")
	d.Serve()
	holds(t, d.At.EPP, "[::1]:")
	logIn(d, alpha, "ietf").want(1000, on("domain", "check", lypaName), `avail="1"`)
}

func TestTheRegulationsDemandsOfCommands(t *testing.T) {
	d := localtest.Start(t, policy.UA)
	d.Register("lypa.dp.ua")
	own, other := logIn(d, alpha, "hostmaster"), logIn(d, beta, "hostmaster")

	// .UA §7.2.1
	const address = "<addr><city>Dnipro</city><cc>UA</cc></addr>"
	for _, form := range []string{address, "<org>Sad LLC</org>" + address, "<name>Ivan Hudz</name>", "<name>Ivan Hudz</name><addr><cc>UA</cc></addr>"} {
		own.want(2003, on("contact", "create", `<id>auto</id><postalInfo type="int">`+form+"</postalInfo><email>ivan@example.com</email>"))
	}
	own.want(2003, on("contact", "create", "<id>auto</id><email>ivan@example.com</email>"))

	// §7.2.3 and §7.3.3: an update that asks for nothing is an error.
	own.want(2003, on("domain", "update", lypaName+"<add/><rem/><chg/>"))
	own.want(2003, on("contact", "update", "<id>olha</id>"))
	own.want(2003, on("host", "update", "<name>ns1.lypa.dp.ua</name>"))

	// §7.3.7 and §7.2.5
	own.want(1000, on("domain", "update", lypaName+"<chg>"+code("domain-code")+"</chg>"))
	own.want(1000, on("contact", "update", "<id>olha</id><chg>"+code("contact-code")+"</chg>"))
	other.want(1000, on("domain", "info", lypaName), "crID>", "!domain-code", "!upID", "!<domain:host>")
	other.want(2202, on("domain", "info", lypaName+code("wrong-code")), "!domain-code")
	other.want(1000, on("domain", "info", lypaName+code("domain-code")), "pw>domain-code<", "upID>", "<domain:host>")
	other.want(2202, on("contact", "info", "<id>olha</id>"+code("domain-code")))
	other.want(1000, on("contact", "info", "<id>olha</id>"+code("contact-code")), "Olha Verba", "!contact-code")

	// §7.3.4
	other.want(2004, on("domain", `transfer op="request"`, lypaName+`<period unit="y">2</period>`+code("domain-code")))

	// Hostmaster's schemas give a license 50 characters.
	for length, want := range map[int]int{50: 1000, 51: 2005} {
		own.want(want, on("domain", "update", lypaName)+extension("uaepp", "<update><license>"+strings.Repeat("Я", length)+"</license></update>"))
	}
}

func TestTheClientReportsWhyItIsTurnedAway(t *testing.T) {
	d := localtest.Start(t, "")
	holds(t, failure(connect(d, alpha, "").LogIn(alpha, "not-the-one")), "2200 ")
	first := logIn(d, alpha, "")
	logIn(d, alpha, "")
	logIn(d, alpha, "")
	holds(t, failure(connect(d, alpha, "").LogIn(alpha, d.Password(alpha))), "2502 ")
	d.Must(first.LogOut())
	logIn(d, alpha, "")

	configure(d, beta, func(r *model.Registrar) { r.EPP.Networks = nil })
	_, err := eppclient.Dial(t.Context(), d.At.EPP, d.TLS(beta))
	holds(t, failure(err), "2501 ")
}

func failure(err error) string {
	if refused, ok := errors.AsType[*eppclient.Refusal](err); ok {
		return refused.Error()
	}
	return fmt.Sprint("no refusal: ", err)
}
