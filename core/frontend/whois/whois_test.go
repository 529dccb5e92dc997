package whois_test

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"dpnic/core/frontend/whois"
	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

const (
	domain = `domain:           sample.dp.ua
dom-public:       NO
registrant:       alpha
admin-c:          alpha
tech-c:           alpha
mnt-by:           dp.alpha
nserver:          ns.hosting.example
nserver:          ns.sample.dp.ua
status:           ok
created:          2027-01-15 12:00:00+02
expires:          2028-01-15 12:00:00+02
source:           DPNIC

% Glue Records:
% =============
nserver:          ns.sample.dp.ua
ip-address:       192.0.2.1
ip-address:       2001:db8::1

`
	contact = `contact-id:       alpha
person:           not published
e-mail:           alpha-dpnic@whoisprivacyprotect.dp.ua
address:          not published
phone:            not published
mnt-by:           dp.alpha
status:           ok
status:           linked
created:          2027-01-15 12:00:00+02
source:           DPNIC

`
	host = `host:             ns.sample.dp.ua
ip-address:       192.0.2.1
ip-address:       2001:db8::1
mnt-by:           dp.alpha
status:           ok
status:           linked
created:          2027-01-15 12:00:00+02
source:           DPNIC

`
	registrar = `registrar:        dp.alpha
organization:     alpha Ltd
source:           DPNIC

`
	registrarHeading  = "% Registrar:\n% ==========\n"
	registrantHeading = "% Registrant:\n% ===========\n"
	adminHeading      = "% Administrative Contacts:\n% ========================\n"
	techHeading       = "% Technical Contacts:\n% ===================\n"

	incorrect = "% Incorrect input parameters. Please try again.\n"
	temporary = "% Temporary failure. Please try again later.\n"
)

type served struct {
	*fixture.Fixture
	service *whois.Service
	logged  strings.Builder
}

func setup(t *testing.T) *served {
	f := &served{Fixture: fixture.New(t, policy.DPUA)}
	f.NewDomain(fixture.Alpha, "sample.dp.ua", "ns.hosting.example", "ns.sample.dp.ua 192.0.2.1 2001:db8::1")
	f.serve(f.Store)
	return f
}

func (f *served) serve(s store.Store) {
	f.service = whois.New(registry.New(f.Policy(), s, f.Blobs, f.Time), slog.New(slog.NewTextHandler(&f.logged, nil)))
}

func (f *served) ask(query string) string { return string(f.service.Answer(f.T.Context(), query)) }

func (f *served) expect(query, want string) {
	f.T.Helper()
	if diff := cmp.Diff(want, f.ask(query)); diff != "" {
		f.T.Errorf("%q (-want +got)\n%s", query, diff)
	}
}

func TestEachTypeOfObjectIsShown(t *testing.T) {
	f := setup(t)
	f.expect("sample.dp.ua", domain)
	f.expect("contact:ALPHA-DPNIC", contact)
	f.expect("host:ns.sample.dp.ua", host)
	f.expect("registrar:ALPHA-MNT", registrar)
}

func TestEachFlagAddsItsSectionInAFixedOrder(t *testing.T) {
	f := setup(t)
	f.expect("/r sample.dp.ua", domain+registrarHeading+registrar)
	f.expect("/o sample.dp.ua", domain+registrantHeading+contact)
	f.expect("/a sample.dp.ua", domain+adminHeading+contact)
	f.expect("/t sample.dp.ua", domain+techHeading+contact)
	f.expect("/taor sample.dp.ua", domain+registrarHeading+registrar+registrantHeading+contact+adminHeading+contact+techHeading+contact)
}

func TestASectionHoldsEveryContactOfItsRoleAndNoOther(t *testing.T) {
	f := setup(t)
	f.NewContact(fixture.Alpha, "noc")
	spec := f.Spec(fixture.Alpha, "bare.dp.ua")
	spec.Contacts = append(spec.Contacts, model.ContactRef{Role: model.Tech, Handle: "noc"})
	_, err := f.CreateDomain(t.Context(), fixture.By(fixture.Alpha), registry.NewDomain{DomainSpec: spec})
	f.Must(err)
	f.expect("/at bare.dp.ua", f.ask("bare.dp.ua")+adminHeading+contact+techHeading+contact+f.ask("contact:noc"))
	if got := f.ask("bare.dp.ua"); strings.Contains(got, "%") {
		t.Errorf("a domain with no glue has a heading:\n%s", got)
	}
}

func TestTheShortFlagShowsOnlyADomainsName(t *testing.T) {
	f := setup(t)
	f.expect("/rs /o sample.dp.ua", "domain:           sample.dp.ua\n\n")
	f.expect("/s free.dp.ua", "% No entries found for obj: free.dp.ua\n")
	f.expect("/s contact:alpha", contact)
}

func TestAMissingObjectIsNamedInCanonicalForm(t *testing.T) {
	f := setup(t)
	for query, name := range map[string]string{
		"Free.DP.UA.":            "free.dp.ua",
		"домен.dp.ua":            "xn--d1acufc.dp.ua",
		"elsewhere.example":      "elsewhere.example",
		"www.sample.dp.ua":       "www.sample.dp.ua",
		"dp.ua":                  "dp.ua",
		"host:ns.free.dp.ua":     "ns.free.dp.ua",
		"host:ns.absent.example": "ns.absent.example",
		"contact:NOBODY-DPNIC":   "nobody",
		"registrar:GAMMA-MNT":    "dp.gamma",
	} {
		f.expect(query, "% No entries found for obj: "+name+"\n")
	}
}

func TestAnIllFormedQueryIsNeitherEchoedNorLogged(t *testing.T) {
	f := setup(t)
	f.expect("\x1b[2J<b>sample</b>.dp.ua", incorrect)
	f.expect("", incorrect)
	if f.logged.Len() > 0 {
		t.Errorf("logged: %s", &f.logged)
	}
}

func TestADomainInRedemptionIsShownWithItsStatus(t *testing.T) {
	f := setup(t)
	_, err := f.DeleteDomain(t.Context(), fixture.By(fixture.Alpha), registry.Deletion{Name: "sample.dp.ua"})
	f.Must(err)
	got := f.ask("/roat sample.dp.ua")
	if !strings.Contains(got, "status:           "+string(model.RedemptionPeriod)+"\n") || strings.Contains(got, "ns.sample.dp.ua") {
		t.Errorf("want the status, and not the deleted host:\n%s", got)
	}
}

func TestAHiddenAddressFollowsItsRegistrarsTemplate(t *testing.T) {
	f := setup(t)
	f.Configure(fixture.Alpha, func(reg *model.Registrar) { reg.ProxyTemplate = "%%@alpha.example" })
	want := strings.Replace(contact, "alpha-dpnic@whoisprivacyprotect.dp.ua", "alpha@alpha.example", 1)
	f.expect("contact:alpha", want)
	f.expect("/o sample.dp.ua", domain+registrantHeading+want)
}

func TestMaintenanceIsATemporaryFailureButNoFault(t *testing.T) {
	f := setup(t)
	f.Must(f.SetMaintenance(t.Context(), fixture.Operator, true))
	for _, query := range []string{"sample.dp.ua", "/s free.dp.ua", "contact:alpha", "host:ns.sample.dp.ua", "registrar:dp.alpha"} {
		f.expect(query, temporary)
	}
	if f.logged.Len() > 0 {
		t.Errorf("logged: %s", &f.logged)
	}
}

// failing is a store that fails after some reads.
type failing struct {
	store.Store
	goodReads int
}

func (s *failing) Get(ctx context.Context, keys ...store.Key) ([]store.Item, error) {
	if s.goodReads--; s.goodReads < 0 {
		return nil, errors.New("the disk is gone")
	}
	return s.Store.Get(ctx, keys...)
}

func TestAStoreFaultIsLoggedAndNeverGivesPartOfAnAnswer(t *testing.T) {
	f := setup(t)
	for goodReads := range 2 {
		for _, query := range []string{"/roat sample.dp.ua", "contact:alpha"} {
			f.logged.Reset()
			f.serve(&failing{f.Store, goodReads})
			f.expect(query, temporary)
			if !strings.Contains(f.logged.String(), "the disk is gone") {
				t.Errorf("%q after %d reads logged %q", query, goodReads, &f.logged)
			}
		}
	}
}
