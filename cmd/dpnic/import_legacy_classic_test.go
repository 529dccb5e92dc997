package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/charmap"

	"dpnic/core/migrate/legacy"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/infra/embedded/local"
)

// classicDump is a made-up registry in the classic .UA form, and what it means.
type classicDump struct {
	strings.Builder
	domains  []model.Domain
	contacts []model.Contact
}

// maintainers are each registrar's names in a mntner block and in mnt-by.
var maintainers = []struct {
	id            names.Registrar
	mntner, mntBy string
}{
	{"dp.sokil", "SOKIL-MNT", "SOKIL-MNT"},
	{"dp.lelka", "LELKA-MNT-UANIC", "LELKA-MNT-UANIC"},
	{"dp.drizd", "DRZ7-UANIC", "DRZ7-UANIC (ua.drizd)"},
}

func (g *classicDump) block(heading string, pairs ...string) {
	fmt.Fprintf(&g.Builder, "%% %s:\n%% =====\n", heading)
	for pair := range slices.Chunk(append(pairs, "source", "UANIC"), 2) {
		fmt.Fprintf(&g.Builder, "%-11s %s\n", pair[0]+":", pair[1])
	}
	g.WriteString("\n")
}

func compact(t time.Time) string { return t.In(calendar.Kyiv).Format("20060102150405") }

func newClassicDump(domains int, now time.Time) *classicDump {
	g := &classicDump{}
	for i, m := range maintainers {
		staff := fmt.Sprintf("NOC%d-UANIC", i)
		fields := []string{
			"mntner", m.mntner, "descr", "Registrar " + fmt.Sprint(i), "descr", "second line", "admin-c", staff, "tech-c", staff,
			"auth", "CRYPT-PW sEcReThAsH", "mnt-by", m.mntner, "changed", "noc@old.example 20040623",
		}
		g.block("Registrar", append(fields, [][]string{{"upd-to", "noc0@example.net"}, {"mnt-nfy", "noc1@example.net"}, nil}[i]...)...)
		g.block("Contact", "nic-handle", staff, "person", "Duty Engineer", "address", "Not Available", "e-mail", fmt.Sprintf("noc%d@EXAMPLE.NET", i), "mnt-by", m.mntner)
	}
	for i := range domains {
		g.domain(i, now)
	}
	return g
}

func (g *classicDump) domain(i int, now time.Time) {
	m := maintainers[i%len(maintainers)]
	owner, tech := names.Handle(fmt.Sprintf("ow%d-uanic", i)), names.Handle(fmt.Sprintf("noc%d-uanic", i%len(maintainers)))
	d := model.Domain{
		Name: names.Domain(fmt.Sprintf("site%d.dp.ua", i)), Sponsor: m.id, Registrant: owner,
		Contacts: []model.ContactRef{{Role: model.Admin, Handle: owner}, {Role: model.Tech, Handle: tech}},
		Stamps:   model.Stamps{Created: time.Date(2003, 1, 1+i, 12, 30, i%60, 0, calendar.Kyiv), Updated: time.Date(2012, 1, 1+i, 9, 0, 0, 0, calendar.Kyiv)},
		Expires:  time.Date(now.Year()+2, 1, 1+i%365, 0, 0, 0, 0, calendar.Kyiv),
	}
	status := "OK-UNTIL"
	switch i % 100 {
	case 1:
		status, d.Statuses = "FROZEN-OK-UNTIL", model.Statuses{model.ServerDeleteProhibited, model.ServerTransferProhibited, model.ServerUpdateProhibited}
	case 2:
		status, d.Statuses, d.Phase = "HOLD-SINCE", model.Statuses{model.ClientHold}, model.InGrace
		d.Expires = time.Date(now.Year(), now.Month(), now.Day()-10, 0, 0, 0, 0, calendar.Kyiv)
	case 3:
		status, d.Statuses = "BLOCKED", model.Statuses{model.ServerHold}
	case 4:
		status, d.Phase, d.Expires = "CANCELLED", model.InRedemption, time.Date(2020, 5, 6, 0, 0, 0, 0, calendar.Kyiv)
	}
	server := fmt.Sprintf("ns.hoster%d.example", i%9)
	if i%10 == 0 {
		server = "ns." + string(d.Name)
		g.block("Glue Record", "nserver", server, "ip-addr", "192.0.2.1", "ipv6-addr", "2001:db8::1")
	}
	d.NameServers = []model.HostRef{{Name: names.Host(server)}}
	g.block("Domain Record", "domain", string(d.Name), "admin-c", strings.ToUpper(string(owner)), "tech-c", strings.ToUpper(string(tech)),
		"status", status+" "+compact(d.Expires), "dom-public", "NO", "nserver", server, "mnt-by", m.mntBy, "remark", "notify: desk@example.org",
		"created", "0-UANIC "+compact(d.Created), "changed", "NOC0-UANIC "+compact(d.Updated), "changed", "desk@example.org 20090101")
	g.domains = append(g.domains, d)
	g.contact(i, model.Contact{Handle: owner, Sponsor: m.id, Stamps: model.Stamps{Created: d.Updated, Updated: d.Updated}}, m.mntner)
}

func (g *classicDump) contact(i int, c model.Contact, mntner string) {
	handle := strings.ToUpper(string(c.Handle))
	c.Email = model.Email(fmt.Sprintf("owner%d@example.com", i))
	fields := []string{"nic-handle", handle, "e-mail", string(c.Email), "org-id", "N/A", "mnt-by", []string{"NONE", mntner, handle, "NONE"}[i%4], "changed", handle + " " + compact(c.Updated)}
	switch i % 5 {
	case 0:
		c.Int, c.Phone = model.Postal{Name: "Jan Lipa", Street: []string{"Polna 4", "Lodz"}, Country: "PL"}, "+48.421234567"
		fields = append(fields, "person", "Jan Lipa", "address", "Polna 4", "address", "Lodz", "address", "PL", "phone", "42 123 45 67")
	case 1:
		c.Loc = model.Postal{Name: "Ївга Ґедзь", Street: []string{"а/с 5"}}
		fields = append(fields, "person", "Ївга Ґедзь", "address", "а/с 5", "phone", "ask the secretary")
	default:
		c.Loc = model.Postal{Organization: `ТОВ "Верба"`, Street: []string{"Садова, 1"}, PostalCode: "49000", City: "ДНІПРО", Country: "UA"}
		c.Phone, c.Fax = "+380.561234567", "+380.562345678"
		fields = append(fields, "organization", `ТОВ "Верба"`, "organization", "Verba LLC", "address", "Садова, 1", "address", "49000 ДНІПРО", "address", "UA",
			"phone", "+380 (56) 1234567", "phone", "+38067 123-45-67", "fax-no", "8 (0562) 34-56-78", "org-id", "12345678")
	}
	g.block("Administrative Contact", fields...)
	g.block("Technical Contact", fields...)
	g.contacts = append(g.contacts, c)
}

func storedAt[T any](t *testing.T, r *local.Registry, key store.Key) T {
	t.Helper()
	it, err := store.GetOne(t.Context(), r.Store, key)
	if err != nil || !it.Exists() {
		t.Fatalf("%v is not stored: %v", key, err)
	}
	value, err := store.Decode[T](it)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func TestADumpInTheClassicFormIsReadAsItIs(t *testing.T) {
	for profile, size := range map[policy.ProfileName]int{policy.DPUA: 1709, policy.UA: 60} {
		sh := newDemo(t, profile)
		var g *classicDump
		sh.inside(func(r *local.Registry) error {
			g = newClassicDump(size, r.Registry.Clock().Now())
			return nil
		})
		koi8, err := charmap.KOI8U.NewEncoder().String(g.String())
		if err != nil {
			t.Fatal(err)
		}
		printed := sh.ok("import-legacy --charset koi8-u", sh.file(koi8))
		contains(t, printed, fmt.Sprintf("Registrars: 3, contacts: %d,", size+3), fmt.Sprintf("domains: %d,", size), "Errors: 0,", `phone: "ask the secretary" cannot be read`)
		if lines := strings.Count(printed, "\n"); lines > 60 {
			t.Errorf("the report has %d lines:\n%s", lines, printed)
		}
		sh.inside(func(r *local.Registry) error {
			g.expectIn(t, r)
			return nil
		})
		contains(t, sh.ok("verify"), "Everything holds")
		history := sh.ok("history domain site1.dp.ua") + sh.ok("history registrar dp.sokil") + sh.ok("history contact ow1-uanic") + sh.ok("history contact ow2-uanic")
		contains(t, history, "status: FROZEN-OK-UNTIL", "created: 0-UANIC", "remark: notify: desk@example.org", "descr: second line", "ask the secretary", "Verba LLC", "org-id: 12345678")
		lacks(t, printed+history, "sEcReThAsH")
	}
}

func (g *classicDump) expectIn(t *testing.T, r *local.Registry) {
	for _, want := range g.domains {
		got := storedAt[model.Domain](t, r, store.DomainKey(want.Name))
		got.ROID, got.NameServers[0].ROID, got.Subordinates, got.Deletion = "", "", nil, model.Deletion{}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
	}
	for _, want := range g.contacts {
		got := storedAt[model.Contact](t, r, store.ContactKey(want.Handle))
		got.ROID = ""
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
	}
	for i, m := range maintainers {
		got := storedAt[model.Registrar](t, r, store.RegistrarKey(m.id))
		if got.Organization != fmt.Sprint("Registrar ", i) || string(got.Email) != fmt.Sprintf("noc%d@example.net", i) {
			t.Errorf("%+v", got)
		}
	}
	if got := fmt.Sprint(storedAt[model.Host](t, r, store.HostKey("ns.site10.dp.ua")).Addresses); got != "[192.0.2.1 2001:db8::1]" {
		t.Errorf("the glue is %s", got)
	}
}

const legacyOwner = "contact: olha\nperson: Olha Verba\naddress: Dnipro\ne-mail: olha@example.com\nmnt-by: dp.alpha\n\n"

func TestLikeProblemsAreGroupedWithErrorsFirst(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	table := "domain,admin-c,mnt-by,expires,created\n"
	for i := range 20 {
		table += fmt.Sprintf("a%d.dp.ua,olha,dp.alpha,2031-01-01,2020-01-01\n", i)
	}
	for i := range 7 {
		table += fmt.Sprintf("b%d.dp.ua,olha,dp.alpha,soon%[1]d,2020-01-01\n", i)
	}
	owner, file := sh.file(legacyOwner), sh.file(table+"c.dp.ua,olha,dp.alpha,2031-01-01,01/02/2020\n")
	_, printed, _ := sh.try("import-legacy", owner, file)
	lines := strings.Split(strings.ReplaceAll(printed, file, ""), "\n")
	for i, want := range []string{
		`:22: error: expires: "soon0"`, ":23: error", ":24: error", "  7 errors like these in all", ":29: error: created",
		":2: warning: a0.dp.ua has no registrant", ":3: warning", ":4: warning", "  28 warnings like these in all", ":29: warning: a domain without", "Registrars:",
	} {
		if i >= len(lines) || !strings.HasPrefix(lines[i], want) {
			t.Fatalf("line %d is not %q in:\n%s", i+1, want, printed)
		}
	}
	if _, printed, _ = sh.try("import-legacy --all", owner, file); strings.Count(printed, file) != 37 || !strings.HasPrefix(printed, file+":22: error") {
		t.Errorf("--all printed:\n%s", printed)
	}
	var report legacy.Report
	_, printed, _ = sh.try("import-legacy --json", owner, file)
	if err := json.Unmarshal([]byte(printed), &report); err != nil || len(report.Problems) != 37 || report.Problems[0].Line != 2 || len(report.Groups) != 4 || report.Groups[0].Count != 7 {
		t.Errorf("%v in:\n%s", err, printed)
	}
}

func TestASpreadsheetsSerialDatesAreRead(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	const header = "domain;owner;mnt-by;created;expires\n"
	owner := sh.file(legacyOwner)
	for _, date := range []string{"2031", "310504", "1935619200", "1935619200000", "12345", "48 000", "2,03105E+13", "-48000"} {
		sh.fails("errors to correct: 1", "import-legacy", owner, sh.file(header+"a.dp.ua;olha;dp.alpha;2020-01-01;"+date))
	}
	contains(t, sh.ok("import-legacy", owner, sh.file(header+
		"a.dp.ua;olha;dp.alpha;43831;47972\nb.dp.ua;olha;dp.alpha;43831,75;47972.516932870\nc.dp.ua;olha;dp.alpha;20200101;47972,00\n")),
		"expires: numbers are read as a spreadsheet's dates, so 47972 is 2031-05-04")
	contains(t, sh.ok("domain show a.dp.ua"), "2020-01-01 00:00:00+02", "2031-05-04 23:59:59+03")
	contains(t, sh.ok("domain show b.dp.ua"), "2020-01-01 18:00:00+02", "2031-05-04 12:24:23+03")
	contains(t, sh.ok("domain show c.dp.ua"), "2020-01-01 00:00:00+02", "2031-05-04 23:59:59+03")
}
