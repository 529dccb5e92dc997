package epptest

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/registry"
	"dpnic/infra/testing/localtest"
)

// scenario is one request in both languages. EXPIRY stands for lypa.dp.ua's date.
type scenario struct {
	by            names.Registrar
	title, fields string
	epp           string
	code          int
}

func scenarios() []scenario {
	const (
		field, name = "domain: lypa.dp.ua\n", "<name>lypa.dp.ua</name>"
		roles       = `<registrant>olha</registrant><contact type="admin">olha</contact><contact type="tech">olha</contact>`
		outside     = "<hostAttr><hostName>ns2.example.net</hostName></hostAttr>"
		inside      = "<hostAttr><hostName>ns1.lypa.dp.ua</hostName><hostAddr>192.0.2.1</hostAddr></hostAttr>"
		noCity      = "<city>n/a</city><cc>XX</cc></addr></postalInfo>"
		klen        = "domain: klen.dp.ua\n"
		klenName    = "<name>klen.dp.ua</name>"
		olha        = `<id>Olha</id><postalInfo type="int"><name>Olha Verba</name><addr><street>4 Sadova St, Dnipro</street>` + noCity +
			"<voice>+380.561112233</voice><email>olha@example.com</email>"
	)
	lypa := localtest.DomainFields("lypa.dp.ua")
	changed := strings.Replace(lypa, "tech-c: olha", "tech-c: sad", 1) + "nserver: ns3.example.net\n"
	create := on("domain", "create", name+"<ns>"+inside+outside+"</ns>"+roles)
	transfer := func(by names.Registrar, op, pw string, want int) scenario {
		s := scenario{by, "TRANSFER " + strings.ToUpper(op) + " lypa.dp.ua", field, on("domain", `transfer op="`+op+`"`, name+code(pw)), want}
		if pw != "" {
			s.fields += "auth: " + pw + "\n"
		}
		return s
	}
	setCode := func(pw string) scenario {
		return scenario{alpha, "MODIFY lypa.dp.ua", changed + "auth: " + pw + "\n", on("domain", "update", name+"<chg>"+code(pw)+"</chg>"), 1000}
	}
	return []scenario{
		{alpha, "ADD lypa.dp.ua", lypa, create, 2303},
		{alpha, "ADD olha", localtest.ContactFields, on("contact", "create", olha), 1000},
		{beta, "ADD olha", localtest.ContactFields, on("contact", "create", olha), 2302},
		{
			alpha, "ADD sad", "contact: sad\nperson: Мар’яна Їжак\norganization: ТОВ «Сад»\naddress: вул. Садова, 1\nphone: +380.561112244\ne-mail: sad@example.com\n",
			on("contact", "create", `<id>sad</id><postalInfo type="loc"><name>Мар’яна Їжак</name><org>ТОВ «Сад»</org><addr><street>вул. Садова, 1</street>`+noCity+
				"<voice>+380.561112244</voice><email>sad@example.com</email>"), 1000,
		},
		{alpha, "MODIFY olha", localtest.ContactFields + "fax: +380.561112255\n", on("contact", "update", "<id>olha</id><chg><fax>+380.561112255</fax></chg>"), 1000},
		{alpha, "ADD lypa.dp.ua", lypa, create, 1000},
		{alpha, "ADD lypa.dp.ua", lypa, create, 2302},
		{alpha, "DELETE olha", "contact: olha\n", on("contact", "delete", "<id>olha</id>"), 2305},
		{
			alpha, "MODIFY lypa.dp.ua", changed + "ignore: YES\n",
			on("domain", "update", name+`<add><ns><hostAttr><hostName>ns3.example.net</hostName></hostAttr></ns><contact type="tech">sad</contact>`+
				`<status s="clientHold"/></add><rem><contact type="tech">olha</contact></rem>`), 1000,
		},
		{alpha, "RENEW lypa.dp.ua", field + "expires: 2001-01-01\n", on("domain", "renew", name+"<curExpDate>2001-01-01</curExpDate>"), 2105},
		{alpha, "RENEW lypa.dp.ua", field + "expires: EXPIRY\n", on("domain", "renew", name+"<curExpDate>EXPIRY</curExpDate>"), 1000},
		{beta, "DELETE lypa.dp.ua", field, on("domain", "delete", name), 2201},
		setCode("first-code"), transfer(beta, "request", "wrong-code", 2202), transfer(beta, "request", "first-code", 1001), transfer(beta, "cancel", "", 1000),
		setCode("second-code"), transfer(beta, "request", "second-code", 1001), transfer(alpha, "reject", "", 1000),
		setCode("third-code"), transfer(beta, "request", "third-code", 1001), transfer(alpha, "approve", "", 1000),
		{alpha, "DELETE sad", "contact: sad\n", on("contact", "delete", "<id>sad</id>"), 1000},
		{
			alpha, "ADD klen.dp.ua", klen + "registrant: olha\nadmin-c: olha\ntech-c: olha\nnserver: ns2.example.net\n",
			on("domain", "create", klenName+"<ns>"+outside+"</ns>"+roles), 1000,
		},
		{alpha, "DELETE klen.dp.ua", klen, on("domain", "delete", klenName), 1000},
		{alpha, "RESTORE klen.dp.ua", klen, on("domain", "update", klenName) + restore, 1000},
	}
}

// holdings is all that the scenarios can change.
type holdings struct {
	Domains  []model.Domain
	Contacts []model.Contact
	Hosts    []model.Host
	Money    []model.Money
}

func holdingsOf(d *localtest.Demo) (h holdings) {
	d.Idle()
	ctx, r := d.T.Context(), d.App.Registry
	for _, id := range []names.Registrar{alpha, beta} {
		by := registry.As(model.RegistrarActor(id, model.ChannelEPP))
		for listed, err := range r.Domains(ctx, by.Actor, by.Registrar) {
			d.Must(err)
			view, err := r.DomainInfo(ctx, by.Actor, listed.Name, "") // It has the auth code too.
			d.Must(err)
			h.Domains = append(h.Domains, view.Domain)
		}
		for contact, err := range r.Contacts(ctx, by.Actor, by.Registrar) {
			d.Must(err)
			h.Contacts = append(h.Contacts, contact)
		}
		h.Money = append(h.Money, d.Money(id))
	}
	for _, name := range []names.Host{"ns1.lypa.dp.ua", "ns2.example.net", "ns3.example.net"} {
		if host, err := r.InspectHost(ctx, localtest.Operator.Actor, name); refusal.KindOf(err) != refusal.NotFound {
			d.Must(err)
			h.Hosts = append(h.Hosts, host)
		}
	}
	return h
}

func (s scenario) dated(d *localtest.Demo, text string) string {
	if !strings.Contains(text, "EXPIRY") {
		return text
	}
	return strings.ReplaceAll(text, "EXPIRY", string(calendar.DateOf(stored(d, "lypa.dp.ua").Expires)))
}

func TestMailAndEPPLeaveEqualObjectsAndBalances(t *testing.T) {
	// The two registries do not act in the same instant.
	alike := cmp.Options{cmpopts.EquateApproxTime(10 * time.Minute), cmpopts.EquateComparable(netip.Addr{}), cmpopts.EquateEmpty()}
	for _, profile := range profiles {
		t.Run(string(profile), func(t *testing.T) {
			t.Parallel()
			byMail, byEPP := localtest.Start(t, profile), localtest.Start(t, profile)
			desks := map[names.Registrar]*connection{alpha: logIn(byEPP, alpha, "dpua"), beta: logIn(byEPP, beta, "ietf")}
			for i, s := range scenarios() {
				letters := byMail.Send(byMail.Request(s.by, s.title, s.dated(byMail, s.fields)))
				refused := false
				for _, letter := range letters {
					refused = refused || strings.Contains(letter.Subject, "] FAILURE")
				}
				if len(letters) < 2 || refused != (s.code >= 2000) {
					t.Fatalf("step %d, %s: EPP's code is %d, and mail answered %+v", i, s.title, s.code, letters)
				}
				desks[s.by].want(s.code, s.dated(byEPP, s.epp))
				if diff := cmp.Diff(holdingsOf(byMail), holdingsOf(byEPP), alike); diff != "" {
					t.Fatalf("step %d, %s (-mail +EPP):\n%s", i, s.title, diff)
				}
			}
			// Alpha paid for two creations, a renewal and a restore; Beta for a transfer's year.
			if got := holdingsOf(byEPP).Money; !cmp.Equal(got, []model.Money{9400_00, 9900_00}) {
				t.Errorf("the balances are %v", got)
			}
		})
	}
}

func TestObjectsReadWellOnTheOtherSide(t *testing.T) {
	for _, profile := range profiles {
		d := localtest.Start(t, profile)
		d.Register("lypa.dp.ua")
		c := logIn(d, alpha, "hostmaster")
		c.want(1000, on("contact", "info", "<id>OLHA</id>"), "name>Olha Verba<", "street>4 Sadova St, Dnipro<", "city>n/a<", "cc>XX<", `s="linked"`)
		c.want(1000, on("domain", "info", "<name>lypa.dp.ua</name>"), "registrant>olha<", `type="tech">olha<`, "hostObj>ns2.example.net<", "host>ns1.lypa.dp.ua<")
		c.want(1000, on("host", "info", "<name>ns1.lypa.dp.ua</name>"), `ip="v4">192.0.2.1<`, "clID>dp.alpha<")

		c.want(1000, on("contact", "create", `<id>Ivan-7</id><postalInfo type="loc"><name>Іван Ґудзь</name><addr><street>вул. Нова, 2</street>`+
			"<city>Дніпро</city><pc>49000</pc><cc>UA</cc></addr></postalInfo><email>ivan@example.com</email>"))
		c.want(1000, on("domain", "create", "<name>klen.dp.ua</name><ns><hostObj>ns1.lypa.dp.ua</hostObj></ns><registrant>Ivan-7</registrant>"))
		// The first part is the request's field, and the rest are the answer's.
		for title, parts := range map[string][]string{
			"INFO ivan-7":     {"contact: ivan-7", "contact-id: ivan-7", "Іван Ґудзь", "вул. Нова, 2", "Дніпро", "49000", "ivan@example.com"},
			"INFO klen.dp.ua": {"domain: klen.dp.ua", "domain: klen.dp.ua", "registrant: ivan-7", "nserver: ns1.lypa.dp.ua"},
		} {
			letters := d.Send(d.Request(alpha, title, parts[0]+"\n"))
			localtest.Expect(t, letters, "ACCEPTED", "")
			holds(t, letters[1].Body, parts[1:]...)
		}
	}
}
