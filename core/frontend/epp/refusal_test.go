package epp_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"dpnic/core/frontend/epp"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

func numbered(format string, n int) (all string) {
	for i := range n {
		all += fmt.Sprintf(format, i)
	}
	return all
}

func TestARefusalHasItsCodeAndChangesNothing(t *testing.T) {
	r := newFixture(t, policy.UA)
	r.NewDomain(fixture.Alpha, "own.dp.ua", "ns.own.dp.ua 192.0.2.1")
	r.NewDomain(fixture.Alpha, "locked.dp.ua")
	r.PlantStatus("locked.dp.ua", model.ClientUpdateProhibited)
	r.NewDomain(fixture.Alpha, "gone.dp.ua")
	r.PlantStatus("gone.dp.ua", model.RedemptionPeriod)
	r.NewDomain(fixture.Beta, "other.dp.ua")
	r.SetMoney(fixture.Alpha, 150_00)

	const own, restore = "<name>own.dp.ua</name>", `<extension><rgp:update><rgp:restore op="request"/></rgp:update></extension>`
	create := func(inner string) string {
		return on("domain", "create", "<name>new.dp.ua</name><registrant>alpha</registrant>"+inner)
	}
	extended := func(inner string) string { return on("domain", "update", own) + "<extension>" + inner + "</extension>" }
	cases := map[int][]string{
		2000: {"<frobnicate/>"},
		2001: {
			on("domain", "check", numbered("<name>n%d.dp.ua</name>", 11)),
			create("<ns>" + numbered("<hostObj>ns%d.example.net</hostObj>", 14) + "</ns>"),
			create(numbered(`<contact type="admin">c-%d</contact>`, 17)),
			create("<nserver>ns.example.net</nserver>"), create("<ns>ns.example.net</ns>"), create(own),
			create("<authInfo>Hush</authInfo>"), create("<authInfo><pw>a<Hush/></pw></authInfo>"),
			"<info/>", "<logout/><logout/>", "<info><domain:delete/></info>",
		},
		2002: {login(fixture.Alpha, "Hush")},
		2003: {on("host", "create", "<name>ns2.own.dp.ua</name>"), on("domain", "renew", own), `<poll op="ack"/>`, create("<contact>alpha</contact>")},
		2004: {
			create(`<period unit="y">11</period>`), create(`<period unit="m">13</period>`),
			on("domain", "renew", own+`<curExpDate>2028-01-15</curExpDate><period unit="y">10</period>`),
			on("host", "create", "<name>ns2.own.dp.ua</name><addr>10.0.0.1</addr>"),
		},
		2005: {
			on("domain", "info", "<name>-x.dp.ua</name>"), on("domain", "check", "<name>дніпро.dp.ua</name>"),
			on("host", "create", "<name>ns2.own.dp.ua</name><addr>192.0.2</addr>"),
			on("domain", "create", "<name>example.net</name><registrant>alpha</registrant>"),
			create(strings.Repeat(`<contact type="admin">alpha</contact>`, 2)), on("domain", "update", own+"<chg><authInfo><pw>Hush hush</pw></authInfo></chg>"),
		},
		2101: {on("contact", `transfer op="request"`, "<id>beta</id>"), on("host", "renew", "")},
		2102: {
			on("host", "update", "<name>ns.own.dp.ua</name><chg><name>ns2.own.dp.ua</name></chg>"), create("<authInfo><ext/></authInfo>"),
			extended(`<secDNS:update urgent="true"/>`),
			extended("<secDNS:update><secDNS:chg><secDNS:maxSigLife>60</secDNS:maxSigLife></secDNS:chg></secDNS:update>"),
		},
		2103: {extended(`<fee xmlns="urn:example:fee"/>`), extended("<secDNS:create/>")},
		2104: {create(`<period unit="y">2</period>`)},
		2105: {on("domain", "renew", own+"<curExpDate>2030-01-15</curExpDate>")},
		2106: {on("domain", `transfer op="request"`, own+"<authInfo><pw>code-4711</pw></authInfo>")},
		2201: {on("domain", "delete", "<name>other.dp.ua</name>")},
		2202: {on("domain", `transfer op="request"`, "<name>other.dp.ua</name><authInfo><pw>Hush hush</pw></authInfo>")},
		2301: {on("domain", `transfer op="approve"`, own)},
		2302: {on("domain", "create", own+"<registrant>alpha</registrant>")},
		2303: {
			on("domain", "info", "<name>new.dp.ua</name>"), create(`<contact type="tech">nobody</contact>`), `<poll op="ack" msgID="7"/>`,
			create("<ns><hostObj>ns.example.net</hostObj></ns>"), on("host", "create", "<name>ns.new.dp.ua</name><addr>192.0.2.2</addr>"),
		},
		2304: {
			on("domain", "update", `<name>locked.dp.ua</name><add><status s="clientHold"/></add>`),
			on("domain", "update", `<name>gone.dp.ua</name><add><status s="clientHold"/></add>`),
			on("domain", "update", own) + restore, extended(`<rgp:update><rgp:restore op="report"/></rgp:update>`),
		},
		2305: {on("domain", "delete", own), on("contact", "delete", "<id>alpha</id>"), on("host", "delete", "<name>ns.own.dp.ua</name>")},
		2306: {
			on("domain", "update", `<name>gone.dp.ua</name><add><status s="clientHold"/></add>`) + restore,
			extended("<secDNS:update><secDNS:add><secDNS:keyData/></secDNS:add></secDNS:update>"),
		},
		2307: {`<info><info xmlns="urn:example:thing"/></info>`},
	}
	for d := range spoken {
		c := r.logIn(fixture.Alpha, d)
		before := r.Snapshot()
		for code, bodies := range cases {
			for _, body := range bodies {
				c.want(code, body, "<reason>", "!Hush", "!resData")
			}
		}
		if d != epp.IETF {
			c.want(2003, on("domain", "create", `<name>new.dp.ua</name><contact type="admin">alpha</contact>`), "registrant")
		}
		if !reflect.DeepEqual(before, r.Snapshot()) {
			t.Errorf("a refusal in %s changed the store", d)
		}
	}
	holds(t, r.log.String(), "code=2202", "!Hush", "!code-4711")
}

func TestBrokenXMLIsRefusedWithoutBeingQuoted(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	c := r.connect(fixture.Alpha, epp.IETF)
	hello := func(inner string) string { return envelope(epp.IETF, "<hello>"+inner+"</hello>") }
	for frame, reason := range map[string]string{
		command(epp.IETF, login(fixture.Alpha, "a&Hush;")): "not well formed",
		command(epp.IETF, login(fixture.Alpha, "a<Hush>")): "not well formed",
		hello("\xff"):                "not well formed",
		"<!DOCTYPE epp>" + hello(""): "DOCTYPE",
		hello("") + hello(""):        "one root",
		"Hush":                       "one root",
		"<epp><hello/></epp>":        "namespace",
		hello(strings.Repeat("<a>", 31) + strings.Repeat("</a>", 31)): "32 deep",
		hello(strings.Repeat("<a>", 30) + strings.Repeat("</a>", 30)): "cannot hold",
		`<?xml version="1.0" encoding="none"?>` + hello(""):           "unknown encoding",
		envelope(epp.IETF, "<command><clTRID>1</clTRID></command>"):   "3 to 64",
	} {
		holds(t, c.raw(frame), result(2001), reason, "!Hush")
	}
	holds(t, r.log.String(), "code=2001", "!Hush")
}
