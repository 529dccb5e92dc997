package httpd_test

import (
	"fmt"
	"strings"
	"testing"

	"dpnic/core/auth/users"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/infra/eppclient"
	"dpnic/infra/testing/fixture"
	"dpnic/infra/testing/localtest"
)

var (
	hiddenPerson = model.ContactDetails{
		Int:   model.Postal{Name: "Olha Taiemna", Street: []string{"4 Potaina St"}, City: "Skhovane", Province: "Nevydyma", PostalCode: "P49123", Country: "UA"},
		Loc:   model.Postal{Name: "Ольга Таємна", Street: []string{"вул. Потайна, 4"}, City: "Сховане", Country: "UA"},
		Phone: "+380.561112233", Fax: "+380.564445566", Email: "olha@private.example",
	}
	hiddenWords = strings.Fields("Taiemna Potaina Skhovane Nevydyma P49123 Таємна Потайна Сховане 561112233 564445566 private.example")
)

// publicViews returns what each interface tells the public, or dp.beta, of olha and her domain.
func publicViews(d *localtest.Demo, visitors map[string]user) map[string]string {
	views := map[string]string{}
	for _, query := range []string{"lypa.dp.ua", "/roat lypa.dp.ua", "/r lypa.dp.ua", "/o lypa.dp.ua", "/a lypa.dp.ua", "/t lypa.dp.ua", "/s lypa.dp.ua", "contact:olha", "/roat contact:OLHA-DPNIC"} {
		views["WHOIS"] += d.WHOIS(query)
	}
	for name, u := range visitors {
		for _, object := range []string{"lypa.dp.ua", "olha-DPNIC"} {
			views["text by "+name+" of "+object] = u.get("/?name=" + object).body
			views["HTML by "+name+" of "+object] = u.get("/?name="+object, "Accept", "text/html").body
		}
		for _, path := range []string{"/rdap/domain/lypa.dp.ua", "/rdap/entity/olha", "/portal/contacts/olha"} {
			views[path+" by "+name] = u.get(path).body
		}
		for _, path := range []string{"domains/lypa.dp.ua", "contacts?q=olha", "contacts.csv", "domains/new?name=new.dp.ua"} {
			views["/portal/contacts/olha by "+name] += u.get("/portal/" + path).body
		}
	}
	session, err := eppclient.Dial(d.T.Context(), d.At.EPP, d.TLS(fixture.Beta))
	d.Must(err)
	defer func() { _ = session.Close() }()
	d.Must(session.LogIn(fixture.Beta, d.Password(fixture.Beta)))
	for kind, content := range map[string]string{"domain": "<name>lypa.dp.ua</name>", "contact": "<id>olha</id>"} {
		reply, err := session.Send(fmt.Appendf(nil, `<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command><info>`+
			`<info xmlns="http://hostmaster.ua/epp/%s-1.1">%s</info></info></command></epp>`, kind, content))
		d.Must(err)
		d.Must(reply.Err())
		views["EPP"] += string(reply.Body)
	}
	d.Must(session.LogOut())
	for name, field := range map[string]string{"olha": "contact", "lypa.dp.ua": "domain"} {
		views["mail"] += fmt.Sprint(d.Send(d.Request(fixture.Beta, "INFO "+name, field+": "+name+"\n")))
	}
	return views
}

func TestAHiddenContactsDataIsOnNoPublicInterface(t *testing.T) {
	for _, profile := range []policy.ProfileName{policy.DPUA, policy.UA} {
		t.Run(string(profile), func(t *testing.T) {
			t.Parallel()
			d := localtest.New(t, profile)
			b := &fixture.Fixture{T: t, Registry: d.App.Registry, Store: d.Store}
			// She asks to be published, which for a person takes her recorded consent too.
			_, err := b.CreateContact(t.Context(), fixture.By(fixture.Alpha), registry.ContactSpec{Handle: "olha", ContactDetails: hiddenPerson})
			b.Must(err)
			publish := registry.ContactUpdate{Handle: "olha"}
			publish.Disclosure.Show = model.DiscloseAll
			_, err = b.UpdateContact(t.Context(), fixture.By(fixture.Alpha), publish)
			b.Must(err)
			spec := b.Spec(fixture.Alpha, "lypa.dp.ua", "ns.lypa.dp.ua 192.0.2.1")
			spec.Registrant = "olha"
			for i := range spec.Contacts {
				spec.Contacts[i].Handle = "olha"
			}
			_, err = b.CreateDomain(t.Context(), fixture.By(fixture.Alpha), registry.NewDomain{DomainSpec: spec})
			b.Must(err)
			d.Serve()
			visitors := map[string]user{}
			for name, connect := range transports {
				visitors[name] = connect(b, d.App).logIn(d.App, users.UserName(name), fixture.Beta, users.Full)
			}

			views := publicViews(d, visitors)
			if views["the zone"] = d.Zone(); !strings.Contains(views["the zone"], "lypa") {
				t.Error("the zone lacks her domain")
			}
			for where, text := range views {
				for _, word := range hiddenWords {
					if strings.Contains(text, word) {
						t.Errorf("%s shows %q", where, word)
					}
				}
			}

			_, err = b.RecordConsent(t.Context(), fixture.Operator, names.Handle("olha"), true)
			b.Must(err)
			for where, text := range publicViews(d, visitors) {
				proof := "private.example"
				if where == "mail" { // Without an auth code it answers nothing.
					proof = "olha belongs to another registrar"
				}
				if !strings.Contains(text, proof) {
					t.Errorf("%s lacks %q once she is published, so it proves nothing:\n%s", where, proof, text)
				}
			}
		})
	}
}
