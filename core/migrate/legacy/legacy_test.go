package legacy_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"dpnic/core/jobs/lifecycle"
	"dpnic/core/jobs/verify"
	"dpnic/core/migrate/legacy"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// check reads files, which it calls 1, 2 and so on.
func check(b *fixture.Fixture, s store.Store, o legacy.Options, files ...string) (*legacy.Import, legacy.Report) {
	b.T.Helper()
	im, err := legacy.New(b.Registry, s, o)
	b.Must(err)
	b.T.Cleanup(im.Close)
	for i, text := range files {
		b.Must(im.Read(context.Background(), fmt.Sprint(i+1), strings.NewReader(text)))
	}
	report, err := im.Check(context.Background())
	b.Must(err)
	return im, report
}

func load(b *fixture.Fixture, files ...string) {
	b.T.Helper()
	im, report := check(b, b.Store, legacy.Options{}, files...)
	if err := im.Load(b.T.Context(), fixture.Operator, nil); err != nil {
		b.T.Fatal(err, report.Problems)
	}
	verified(b)
}

func verified(b *fixture.Fixture) {
	b.T.Helper()
	report, err := verify.Checker{Store: b.Store, Policy: b.Policy(), Pause: time.Millisecond}.Run(b.T.Context())
	if err != nil || !report.OK() {
		b.T.Fatal(err, report.Problems)
	}
}

func stored[T any](b *fixture.Fixture, key store.Key) T {
	it, err := store.GetOne(b.T.Context(), b.Store, key)
	b.Must(err)
	value, err := store.Decode[T](it)
	b.Must(err)
	return value
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestAnImportKeepsWhatTheFilesSay(t *testing.T) {
	b := fixture.New(t, policy.DPUA)
	b.Letters()
	load(b, sample(t, "domains.csv"), sample(t, "whois.txt"), sample(t, "registrars.csv"), "registrar: dp.alpha\nbalance: -9 500,00\n")

	d := b.Stored("sonyah.dp.ua")
	same(t, fmt.Sprintln(d.ROID, d.Registrant, d.Contacts, d.Subordinates, d.Statuses, string(d.Auth), calendar.Format(d.Created), calendar.Format(d.Expires)),
		"D206-DP olena [{admin olena} {tech mlyn}] [ns1.sonyah.dp.ua] [clientTransferProhibited] code-206 2012-06-19 12:24:23+03 2028-06-19 12:24:23+03\n")
	same(t, d.DS, []model.DS{{KeyTag: 4711, Algorithm: 13, DigestType: 2, Digest: strings.Repeat("0123456789ABCDEF", 4)}})
	same(t, fmt.Sprint(stored[model.Host](b, store.HostKey("ns1.sonyah.dp.ua")).Addresses), "[192.0.2.1 2001:db8::1]")
	same(t, fmt.Sprint(b.Stored("vydalenyi.dp.ua").Deletion.Parked), "[{ns.vydalenyi.dp.ua [192.0.2.7]}]")

	olena, mlyn := stored[model.Contact](b, store.ContactKey("olena")), stored[model.Contact](b, store.ContactKey("mlyn"))
	same(t, olena.ContactDetails, model.ContactDetails{
		Int:   model.Postal{Name: "Olena Hnatiuk", Street: []string{"1 Sadova St"}, Country: "UA"},
		Loc:   model.Postal{Name: "Олена Гнатюк", Street: []string{"вул. Садова, 1"}},
		Phone: "+380.561234567", Email: "olena@example.com",
	})
	same(t, mlyn.Loc.Street, []string{"офіс 4", "вул. Річкова, 2", "Дніпро, Україна"})
	same(t, []model.Disclosure{olena.Disclosed, mlyn.Disclosed}, []model.Disclosure{0, model.DiscloseAll})
	history, err := store.Collect(store.Values[model.HistoryEntry](t.Context(), b.Store, store.Records, store.Range{Part: store.HistoryPart(model.KindContact, "mlyn")}))
	b.Must(err)
	same(t, history[0].Changes, []string{"- remarks: pays by bank transfer"})

	same(t, []model.Money{b.Money("dp.gamma"), b.Money("dp.omega"), b.Money(fixture.Alpha)}, []model.Money{1234_50, -40_50, 500_00})
	same(t, len(b.Letters())+len(b.Notices(fixture.Alpha))+len(b.Notices("dp.gamma")), 0)
}

func TestTheLifeCyclePurgesNothingAtOnce(t *testing.T) {
	b := fixture.New(t, policy.DPUA)
	load(b, sample(t, "domains.csv"), sample(t, "whois.txt"))
	report, err := (&lifecycle.Job{Registry: b.Registry, Store: b.Store, Log: b.Log}).Run(t.Context())
	b.Must(err)
	same(t, report.Steps, map[policy.StepKind]int{policy.DeleteExpired: 1})
	ends := calendar.AddDays(fixture.Start, 30)
	same(t, b.Stored("staryi.dp.ua").Deletion.RedemptionEnds, ends)
	same(t, b.Stored("vydalenyi.dp.ua").Deletion.RedemptionEnds, ends)
	same(t, b.Stored("znyklyi.dp.ua").Deletion.Purge, calendar.AddDays(fixture.Start, 5))
	b.RunFollowUps()
	verified(b)
}

// failing lets some commits through.
type failing struct {
	store.Store
	left int
}

func (f *failing) Commit(ctx context.Context, writes ...store.Write) error {
	if f.left--; f.left < 0 {
		return errors.New("power cut")
	}
	return f.Store.Commit(ctx, writes...)
}

func TestAnImportResumesAfterAnyCommitAndIsNotRepeated(t *testing.T) {
	table := "domain;owner;registrar;ns;expires\n"
	for i := range 80 {
		table += fmt.Sprintf("d%d.dp.ua;olena;dp.alpha;ns.example.net;2028-01-01\n", i)
	}
	files := []string{sample(t, "whois.txt"), table, "registrar: dp.alpha\nbalance: 1\n"}
	for commits := 0; ; commits++ {
		b := fixture.New(t, policy.DPUA)
		im, _ := check(b, &failing{b.Store, commits}, legacy.Options{}, files...)
		if im.Load(t.Context(), fixture.Operator, nil) == nil {
			_, again := check(b, b.Store, legacy.Options{}, files...)
			same(t, []bool{commits > 4, again.Errors == 85}, []bool{true, true})
			return
		}
		b.Time.Advance(time.Hour)
		load(b, files...)
		same(t, b.Stored("sonyah.dp.ua").ROID, "D206-DP")
		same(t, b.Money(fixture.Alpha), fixture.Funds+1_00)
	}
}

func TestCharsetsAreNamedAndNeverGuessed(t *testing.T) {
	b, text := fixture.New(t, policy.DPUA), sample(t, "whois.txt")
	_, want := check(b, b.Store, legacy.Options{}, text)
	for label, e := range map[string]encoding.Encoding{"KOI8-U": charmap.KOI8U, "cp1251": charmap.Windows1251, "": unicode.UTF16(unicode.BigEndian, unicode.UseBOM)} {
		encoded, err := e.NewEncoder().String(text)
		b.Must(err)
		_, got := check(b, b.Store, legacy.Options{Charset: label}, encoded)
		same(t, got, want)
		if _, bare := check(b, b.Store, legacy.Options{}, encoded); label != "" && bare.Errors == 0 {
			t.Errorf("%s was guessed", label)
		}
	}
}

func TestEachProblemHasItsLineAndNothingIsWritten(t *testing.T) {
	const domain = "domain: a.dp.ua\nregistrant: olena\nmnt-by: dp.gamma\nexpires: 2028-01-01\n"
	b := fixture.New(t, policy.DPUA)
	before := b.Snapshot()
	for text, want := range map[string]string{
		domain + "nsrever: ns.example.net":                                                      `2:5 error "nsrever" is not a field`,
		domain + "created: 01/02/2020":                                                          "2:5 error created: \"01/02/2020\" can be read in two ways",
		domain + "status: frozen":                                                               "2:5 error status",
		domain + "roid: D206-DP":                                                                "has the ROID D206-DP too",
		domain + "tech-c: nobody":                                                               "2:1 error a.dp.ua uses the contact nobody",
		domain + "nserver: ns.a.dp.ua":                                                          "2:1 warning ns.a.dp.ua is inside the zone but has no glue",
		domain + "nserver: ns.b.dp.ua":                                                          "2:1 error ns.b.dp.ua is a host of b.dp.ua",
		domain + "\nnserver: ns.example.net":                                                    "2:6 error this names no domain",
		domain + "\n" + domain + "ignore: yes":                                                  "2:6 error domain a.dp.ua is also at 2:1",
		domain + strings.Repeat("x", legacy.MaxLineBytes+1):                                     "2:5 error the line is longer",
		strings.Replace(domain, "gamma", "beta", 1):                                             "2:1 warning a.dp.ua of dp.beta uses the contact olena of dp.gamma",
		strings.Replace(domain, "a.dp", "сок.dp", 1):                                            "could not be registered today",
		"registrar,balance\ndp.alpha,1.234":                                                     "2:2 error balance",
		"registrar,balance\ndp.alpha,n/a":                                                       "2:2 error balance",
		"registrar,balance\ndp.alpha,1,50":                                                      "2:2 error column 3 has a value but no heading",
		"Title\n\nregistrar,city\ndp.alpha,\"Dnipro\ndp.beta,Lviv":                              "2:4 error the row's quotes",
		domain + "created: 46836":                                                               "spreadsheet's count of days",
		domain + "nserver: сервер":                                                              `2:5 error nserver: "сервер" in Punycode`,
		"registrar,balance\ndp.alpha,1.25E+04":                                                  "has an exponent",
		domain + "status: OK-UNTIL 20290101000000":                                              "2:5 error status: the domain has two different dates",
		domain + "status: OK-UNTIL 20281301000000":                                              "2:5 error status: \"20281301000000\" is not a date",
		domain + "created: 0-UANIC 2008":                                                        `2:5 error created: "2008" is not a date`,
		domain + "auth: NONE":                                                                   "2:1 warning auth: this is a maintainer's way",
		strings.Replace(domain, "a.dp", "a*b.dp", 1):                                            "2:1 error domain",
		strings.Replace(domain, "dp.gamma", "NONE", 1):                                          `2:3 error mnt-by: "NONE"`,
		"host: ns_1.example.net\nmnt-by: dp.gamma":                                              "2:1 warning the host ns_1.example.net is left out",
		"nic-handle: AB1-UANIC\nmnt-by: NONE":                                                   "2:1 warning the contact ab1-uanic is left out",
		"nic-handle: AB1-UANIC":                                                                 "2:1 error no domain uses the contact ab1-uanic",
		"nic-handle: AVERYLONGNAME1-UANIC\nmnt-by: dp.gamma":                                    "so it becomes averylongname1",
		"contact: ab1\nmnt-by: dp.gamma\nphone: +380.000000000":                                 "2:3 warning phone: it is kept, but",
		"contact: ab1\nmnt-by: X1-UANIC (dp.alpha)\n\ncontact: ab2\nmnt-by: X1-UANIC (dp.beta)": "give a maintainer one id",
		"% nothing": "2:0 error the file holds no object",
	} {
		im, report := check(b, b.Store, legacy.Options{}, sample(t, "whois.txt"), text)
		if !slices.ContainsFunc(report.Problems, func(p legacy.Problem) bool {
			return strings.Contains(fmt.Sprintf("%s:%d %s %s", p.File, p.Line, p.Severity, p.Detail), want)
		}) {
			t.Errorf("no %q in %v", want, report.Problems)
		}
		if report.Errors > 0 && im.Load(t.Context(), fixture.Operator, nil) == nil {
			t.Errorf("%q was loaded", want)
		}
	}
	same(t, b.Snapshot(), before)
}

func fuzz(f *testing.F, seeds ...string) {
	b, base := fixture.New(f, policy.DPUA), sample(f, "whois.txt")
	for _, name := range seeds {
		f.Add(sample(f, name))
	}
	f.Fuzz(func(t *testing.T, text string) {
		own := *b
		own.T = t
		_, report := check(&own, b.Store, legacy.Options{}, base, text)
		for _, p := range report.Problems {
			if p.File == "2" && p.Line > strings.Count(text, "\n")+strings.Count(text, "\r")+1 || strings.ContainsAny(p.Detail, "\n\x1b") {
				t.Errorf("%+v", p)
			}
		}
		if report.Errors == 0 {
			load(fixture.New(t, policy.DPUA), base, text)
		}
	})
}

func FuzzDump(f *testing.F)  { fuzz(f, "whois.txt") }
func FuzzTable(f *testing.F) { fuzz(f, "domains.csv", "registrars.csv") }

func TestNumberedColumnsAreReadByNumber(t *testing.T) {
	b := fixture.New(t, policy.UA)
	load(b, "address 2\tcontact\tperson\taddress 1\tmnt-by\nDnipro\tivan\tIvan\t1 Sadova St\tdp.alpha\n")
	same(t, stored[model.Contact](b, store.ContactKey("ivan")).Int.Street, []string{"1 Sadova St", "Dnipro"})
}

func TestEachFileCanHaveItsCharsetAndAMixUpIsRefused(t *testing.T) {
	b, dump, table := fixture.New(t, policy.DPUA), sample(t, "whois.txt"), sample(t, "registrars.csv")
	_, want := check(b, b.Store, legacy.Options{}, dump, table)
	koi8, err := charmap.KOI8U.NewEncoder().String(dump)
	b.Must(err)
	windows, err := charmap.Windows1251.NewEncoder().String(table)
	b.Must(err)
	for label, text := range map[string]string{"windows-1251": windows, "utf-8": table} {
		_, got := check(b, b.Store, legacy.Options{Charset: "koi8-u", Charsets: map[string]string{"2": label}}, koi8, text)
		same(t, got, want)
	}
	for label, wrong := range map[string]string{"koi8-u": "2", "windows-1251": "1"} {
		_, got := check(b, b.Store, legacy.Options{Charset: label}, koi8, windows)
		if got.Errors != 1 || got.Problems[0].File != wrong || !strings.Contains(got.Problems[0].Detail, "mixed up") {
			t.Errorf("all as %s: %v", label, got.Problems)
		}
	}
}

func TestAFaultIsNotBuriedUnderItsConsequences(t *testing.T) {
	b := fixture.New(t, policy.DPUA)
	_, report := check(b, b.Store, legacy.Options{}, "person: \xff", sample(t, "domains.csv"))
	same(t, report.Errors, 1)
	_, report = check(b, b.Store, legacy.Options{}, sample(t, "whois.txt"), "domain,owner,mnt-by,ns,expires\na.dp.ua,olena,dp.nobody,ns.example.org,2028-01-01")
	same(t, report.Errors, 1)
}

func TestAnIncompleteContactGetsWhatEPPRequires(t *testing.T) {
	b := fixture.New(t, policy.DPUA)
	load(b, "contact,organization,address,mnt-by\nbare,,,dp.alpha\nplace,,Дніпро,dp.alpha\nfirm,Mlyn,,dp.alpha\n")
	for handle, want := range map[names.Handle]model.ContactDetails{
		"bare":  {Int: model.Postal{Name: "unknown"}},
		"place": {Loc: model.Postal{Name: "unknown", Street: []string{"Дніпро"}}},
		"firm":  {Int: model.Postal{Organization: "Mlyn"}},
	} {
		want.Email = b.Policy().ProxyAddress(handle)
		same(t, stored[model.Contact](b, store.ContactKey(handle)).ContactDetails, want)
	}
}

func TestAMaintainersIDInBracketsHoldsForThatNameAlone(t *testing.T) {
	b := fixture.New(t, policy.DPUA)
	load(b, "contact: own1\nmnt-by: ALPHA-UANIC\n\ncontact: own2\nmnt-by: ALPHA-MNT\n", "contact: own3\nmnt-by: ALPHA-UANIC (ua.beta)\n")
	for handle, want := range map[names.Handle]names.Registrar{"own1": "dp.beta", "own2": "dp.alpha", "own3": "dp.beta"} {
		same(t, stored[model.Contact](b, store.ContactKey(handle)).Sponsor, want)
	}
}
