//go:build outside

package release_test

import (
	"fmt"
	"net/url"
)

const (
	authCode = "<authInfo><pw>Lypa-2027</pw></authInfo>"
	dsRecord = `<extension><create xmlns="urn:ietf:params:xml:ns:secDNS-1.1"><dsData><keyTag>4711</keyTag><alg>13</alg><digestType>2</digestType>` +
		`<digest>00112233445566778899AABBCCDDEEFF00112233445566778899AABBCCDDEEFF</digest></dsData></create></extension>`
)

// states has a pattern for the WHOIS answer of each domain that fill leaves, by its label.
var states = map[string]string{
	"mailed":     `ip-address: +192\.0\.2\.1`,
	"signed":     `nserver: +ns\.example\.net`,
	"long":       `status: +clientHold`,
	"grace":      `(?i)status: +AutoRenewGracePeriod`,
	"redeemable": `(?i)status: +RedemptionPeriod`,
	"purging":    `status: +pendingDelete`,
	"purged":     `No entries found`,
	"moved":      `mnt-by: +dp\.beta`,
	"moving":     `status: +pendingTransfer`,
}

// leftovers is what the people of a filled registry still hold.
type leftovers struct {
	userPassword string
	// browser has a session that is still open.
	browser visitor
	// doneJob and previewedJob are the paths of bulk jobs.
	doneJob, previewedJob string
	// renewal has been carried out, and waiting is still in the inbox.
	renewal, waiting request
}

func contactFields(handle string) string {
	return "contact: " + handle + "\nperson: Ольга Верба\naddress: 4 Sadova St, Dnipro\nphone: +380.561112233\ne-mail: olha@example.com\n"
}

func (s *site) register(label string, years int, extension string) {
	s.Helper()
	s.epp(alpha, domain("create", label, fmt.Sprintf(`<period unit="y">%d</period><ns><hostObj>ns.example.net</hostObj></ns><registrant>firm</registrant>`+
		`<contact type="admin">olha</contact><contact type="tech">olha</contact>%s`, years, authCode))+extension)
}

func (s *site) requestTransfer(label string) {
	s.Helper()
	s.epp(alpha, domain("update", label, "<chg>"+authCode+"</chg>"))
	s.epp(beta, domain(`transfer op="request"`, label, authCode))
}

// fill lives through a year of a new demo, and leaves it closed for maintenance, as before an upgrade.
func (s *site) fill(profile string) (left leftovers) {
	s.serve("--profile", profile)
	left.userPassword = s.fillAsOperator()
	left.renewal = s.fillByMail()
	s.fillByEPP(profile)
	s.run("contact consent olha --why", "Signed form 31")

	left.browser = s.logIn("iryna", left.userPassword)
	left.browser.submit("/portal/sets", "/portal/sets", url.Values{"name": {"Main pair"}, "hosts": {"ns.example.net\nns2.example.net"}})
	left.doneJob = left.browser.previewRenewal("signed.dp.ua\nlong.dp.ua\nmoved.dp.ua\nbad_name.dp.ua")
	left.browser.confirm(left.doneJob)
	left.previewedJob = left.browser.previewRenewal("mailed.dp.ua")

	s.run("maintenance on --why", "An upgrade")
	left.waiting = s.request(beta, "ADD late", contactFields("late"))
	s.send(left.waiting)
	s.stop()
	return left
}

func (s *site) fillAsOperator() (userPassword string) {
	s.run("registrar add dp.gamma --email noc@gamma.example --contract GAMMA-1 --contract-until 2099-12-31 --network 192.0.2.8/29 --organization", "ТОВ «Гама»")
	s.run("registrar certificate issue dp.gamma --out", s.TempDir())
	s.run("registrar set dp.gamma --blocked --auto-block --rate-limit 50")
	s.run("registrar deposit dp.alpha 500.00 --ref PO-1")
	s.run("registrar correct dp.alpha --debit 0.50 --ref PO-1-fix --why", "A slip")
	s.run("prices set dp.ua --create 120.00 --renew 90.00 --restore 310.00")
	s.run("stoplist add rada.dp.ua дніпро.dp.ua --why", "The city's names")
	s.run("user add dp.alpha books --read-only")
	return s.find(s.run("user add dp.alpha iryna"), `(?im)password.*: *(\S+)$`)
}

func (s *site) fillByMail() (renewal request) {
	s.mail(alpha, "ADD olha", contactFields("olha")+"disclose: YES\n", "CONTACT CREATED")
	s.mail(alpha, "ADD mailed.dp.ua", "domain: mailed.dp.ua\nregistrant: olha\nadmin-c: olha\ntech-c: olha\nnserver: ns1.mailed.dp.ua 192.0.2.1 2001:db8::1\n", "DOMAIN CREATED")
	s.mail(alpha, "DELETE absent.dp.ua", "domain: absent.dp.ua\n", "FAILURE")
	s.mail(alpha, "ADD typo.dp.ua", "domain: typo.dp.ua\nnsrever: ns.example.net\n", "ERROR")
	return s.mail(alpha, "RENEW mailed.dp.ua", "domain: mailed.dp.ua\n", "DOMAIN RENEWED")
}

func (s *site) fillByEPP(profile string) {
	s.epp(alpha, object("contact", "create", `<id>firm</id><postalInfo type="loc"><name>Петро Клен</name><org>ТОВ «Липа»</org>`+
		`<addr><street>вул. Садова, 4</street><city>Дніпро</city><cc>UA</cc></addr></postalInfo><voice>+380.561112244</voice><email>firm@example.com</email>`+authCode))
	s.epp(alpha, object("host", "create", "<name>ns.example.net</name>"))
	s.register("signed", 2, dsRecord)
	s.register("long", 10, "")
	s.register("grace", 1, "")
	for _, label := range []string{"redeemable", "purging", "purged", "moved", "moving"} {
		s.register(label, 2, "")
	}
	s.epp(alpha, domain("update", "long", `<add><status s="clientHold"/></add>`))
	s.epp(alpha, object("host", "update", `<name>ns1.mailed.dp.ua</name><add><addr ip="v4">192.0.2.2</addr></add>`))
	// Under ua the operator may set no status on a registrar's domain.
	if profile == "dpua" {
		s.run("domain status signed.dp.ua --add serverTransferProhibited")
	}
	s.requestTransfer("moved")
	s.epp(alpha, domain(`transfer op="approve"`, "moved", ""))

	s.epp(alpha, domain("delete", "purged", ""))
	s.run("clock advance 336d --run")
	s.epp(alpha, domain("delete", "purging", ""))
	s.run("clock advance 31d --run")
	s.epp(alpha, domain("delete", "redeemable", ""))
	s.requestTransfer("moving")
}
