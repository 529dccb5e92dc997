package epp_test

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"dpnic/core/auth/eppauth"
	"dpnic/core/frontend/epp"
	"dpnic/core/frontend/epp/frame"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/testing/fixture"
)

func TestTheThirdFailedLoginHangsUp(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	c := r.connect(fixture.Alpha, epp.IETF)
	c.want(2002, `<poll op="req"/>`)
	c.want(2100, strings.Replace(login(fixture.Alpha, "x"), ">1.0<", ">2.0<", 1))
	c.want(2102, strings.Replace(login(fixture.Alpha, "x"), ">ua<", ">fr<", 1))
	for _, code := range []int{2200, 2200, 2501} {
		c.want(code, login(fixture.Beta, fixture.Password))
		if c.LoggedIn() || c.hungUp != (code == 2501) {
			t.Errorf("after %d: logged in %v, hung up %v", code, c.LoggedIn(), c.hungUp)
		}
	}
}

func TestLoginCanChangeThePassword(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	change := func(to string) string {
		return strings.Replace(login(fixture.Alpha, fixture.Password), "</pw>", "</pw><newPW>"+to+"</newPW>", 1)
	}
	c := r.connect(fixture.Alpha, epp.IETF)
	holds(t, c.raw(command(epp.IETF, change("Hush"))), `<result code="200`, "!Hush")
	c.want(1000, change("Hush-Hush-9876"))
	r.connect(fixture.Alpha, epp.IETF).want(2200, login(fixture.Alpha, fixture.Password))
	r.connect(fixture.Alpha, epp.IETF).want(1000, login(fixture.Alpha, "Hush-Hush-9876"))
	holds(t, r.log.String(), "command=login", "!Hush", "!"+fixture.Password)
}

func TestSessionAndRateLimitsHaveTheirCodes(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	r.Configure(fixture.Alpha, func(reg *model.Registrar) { reg.EPP.MaxSessions, reg.EPP.RateLimit = 1, 1 })
	c := r.logIn(fixture.Alpha, epp.IETF)
	r.connect(fixture.Alpha, epp.IETF).want(2502, login(fixture.Alpha, fixture.Password))
	holds(t, c.raw(envelope(epp.IETF, "<hello/>")), "<greeting>")
	c.want(1300, `<poll op="req"/>`)
	c.want(2400, `<poll op="req"/>`, "commands a minute")
	c.want(1500, "<logout/>")
	r.logIn(fixture.Alpha, epp.IETF).Close()
	r.logIn(fixture.Alpha, epp.IETF)

	_, stranger := r.service.Open(t.Context(), eppauth.Peer{CommonName: "dp.nobody"})
	holds(t, string(r.service.Farewell(stranger)), result(2501))
	holds(t, string(r.service.Farewell(frame.ErrTooLarge)), result(2500), "too large")
	holds(t, string(r.service.Farewell(fmt.Errorf("read tcp: %w", os.ErrDeadlineExceeded))), result(2500), "too long", "!tcp")
}

func TestMaintenanceIsAClearFailure(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	c := r.logIn(fixture.Alpha, epp.IETF)
	r.Must(r.SetMaintenance(t.Context(), registry.Caller{Actor: model.OperatorActor("tester", model.ChannelCLI), Options: registry.Options{Why: "a test"}}, true))
	c.want(2400, `<poll op="req"/>`, "closed for maintenance")
}

func TestClientsHabitsAreUnderstood(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	r.NewDomain(fixture.Alpha, "own.dp.ua")

	c := r.connect(fixture.Alpha, epp.Hostmaster)
	var offered []string
	for _, m := range regexp.MustCompile(`URI>([^<]+)</`).FindAllStringSubmatch(string(c.Greeting()), -1) {
		offered = append(offered, m[1])
	}
	c.want(1000, login(fixture.Alpha, fixture.Password, offered...))

	c = r.connect(fixture.Alpha, epp.Hostmaster)
	c.want(1000, login(fixture.Alpha, fixture.Password, "urn:example:unknown"))
	c.want(1000, on("domain", "create", `<name>new.dp.ua.</name><period unit="y">0</period><ns/><registrant>ALPHA</registrant>`)+
		`<extension><auto:create><auto:renew>1</auto:renew></auto:create></extension>`, "<domain:exDate>2028-01-15T12:00:00+02:00<")
	if !r.Stored("new.dp.ua").Statuses.Has(model.ClientAutoRenew) {
		t.Error("an extension that the login did not name was ignored")
	}
	c.want(1000, on("domain", "info", "<name>new.dp.ua</name>"), "!<extension>", "!clientAutoRenew")
	c.want(1000, on("domain", "update", `<name>new.dp.ua</name><add/><rem><status s="clientAutoRenew"/></rem><chg><registrant/></chg>`))
	c.want(1000, on("domain", "renew", `<name>new.dp.ua</name><curExpDate>2028-01-15+02:00</curExpDate><period unit="m">24</period>`), "2030-01-15")
	c.want(1000, on("host", "create", "<name>ns.example.net</name><addr/>"))
	c.want(1000, on("domain", "check", "<name>-x.dp.ua</name>"), `avail="0"`)

	reply := c.raw("\uFEFF" + `<?xml version="1.0" encoding="utf-8"?><e:epp xmlns:e="` + dp + `epp-1.1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="a b">
		<e:command><e:check><!-- any --><check xmlns="` + ietf + `domain-1.0"><name> <![CDATA[own.dp.ua]]> </name>
		<x:name xmlns:x="` + hm + `domain-1.1">free.dp.ua</x:name></check></e:check></e:command></e:epp>` + "\r\n\x00")
	holds(t, reply, `<epp xmlns="`+dp, `xmlns:domain="`+ietf, `<domain:name avail="0">own.dp.ua<`, `avail="1">free.dp.ua<`, "!clTRID")
	holds(t, c.raw(envelope(epp.DPUA, "<hello/>")), `<epp xmlns="`+dp, "<greeting>")
	holds(t, c.raw(`<?xml version="1.0" encoding="windows-1251"?>`+envelope(epp.IETF, "<command><poll op='req'/><clTRID>\xff&lt;&amp;</clTRID></command>")), "<clTRID>я&lt;&amp;<")
}

func TestWritingBackAMailMadeContactChangesNothing(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	details := model.ContactDetails{Loc: model.Postal{Organization: "ТОВ «Сад»", Street: []string{"вул. Садова,  1", "Дніпро"}}, Phone: "+380.561234567", Email: "sad@example.net"}
	_, err := r.CreateContact(t.Context(), fixture.By(fixture.Alpha), registry.ContactSpec{Handle: "ab", ContactDetails: details})
	r.Must(err)
	c := r.logIn(fixture.Alpha, epp.IETF)
	info := c.want(1000, on("contact", "info", "<id>ab</id>"), ">ab-DPNIC<", "city>n/a<", "cc>XX<", "name>ТОВ «Сад»<")
	c.want(1000, on("contact", "update", "<id>ab-DPNIC</id><chg>"+regexp.MustCompile(`<contact:postalInfo.*</contact:email>`).FindString(info)+"</chg>"))
	after, err := r.InspectContact(t.Context(), fixture.Operator.Actor, "ab")
	if err != nil || !reflect.DeepEqual(after.ContactDetails, details) {
		t.Errorf("got %+v, %v", after.ContactDetails, err)
	}
}

func TestANoticeCarriesItsObjectInTheLastDialectUsed(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	r.NewDomain(fixture.Beta, "other.dp.ua", "ns.other.dp.ua 192.0.2.1")
	r.NewDomain(fixture.Alpha, "own.dp.ua", "ns.other.dp.ua")
	_, err := r.DeleteDomain(t.Context(), fixture.By(fixture.Beta), registry.Deletion{Name: "other.dp.ua"})
	r.Must(err)
	r.RunFollowUps()
	r.Time.Advance(366 * 24 * time.Hour)
	_, err = r.TakeStep(t.Context(), "own.dp.ua", registry.StepLimits{})
	r.Must(err)

	c := r.logIn(fixture.Alpha, epp.Hostmaster)
	first := c.want(1301, `<poll op="req"/>`, `<host:panData xmlns:host="`+hm, ">ns.other.dp.ua<", "Domains: own.dp.ua")
	c.want(1000, `<poll op="ack" msgID="`+messageID.FindStringSubmatch(first)[2]+`"/>`, `<msgQ count="1"`)
	c.want(1301, `<poll op="req"/>`, `<domain:infData xmlns:domain="`+hm, `s="AutoRenewGracePeriod"`, "!code-4711")

	c = r.logIn(fixture.Alpha, epp.IETF)
	c.want(1301, `<poll op="req"/>`, `<rgp:rgpStatus s="autoRenewPeriod"/>`, "!AutoRenewGracePeriod")
	c.dialect = epp.DPUA
	c.want(1000, on("contact", "check", "<id>any</id>"))
	c.want(1301, `<poll op="req"/>`, `xmlns:domain="`+dp)
}

func TestHistoryNamesTheTransaction(t *testing.T) {
	r := newFixture(t, policy.DPUA)
	reply := r.logIn(fixture.Alpha, epp.IETF).want(1000, on("host", "create", "<name>ns.example.net</name>"))
	var got []string
	for entry, err := range r.History(t.Context(), model.System, model.KindHost, "ns.example.net") {
		r.Must(err)
		got = append(got, string(entry.Channel)+" <svTRID>"+entry.Reference)
	}
	holds(t, strings.Join(got, ""), "epp "+serverID.FindString(reply)+" Test-1")
}
