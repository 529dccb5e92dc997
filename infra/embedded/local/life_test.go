package local_test

import (
	"net/smtp"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/billing"
	"dpnic/core/frontend/whois"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/infra/config"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/localtest"
)

const lypa = "lypa.dp.ua"

func wantText(t *testing.T, text, part string, want bool) {
	t.Helper()
	if strings.Contains(text, part) != want {
		t.Errorf("want %q to be present: %t, in\n%s", part, want, text)
	}
}

func wantMoney(d *localtest.Demo, spent model.Money) {
	d.T.Helper()
	if got := localtest.Funds - d.Money(alpha); got != spent {
		d.T.Errorf("%v is spent, want %v", got, spent)
	}
}

func stored(d *localtest.Demo, name names.Domain) model.Domain {
	d.T.Helper()
	seen, err := d.App.Registry.InspectDomain(d.T.Context(), operator.Actor, name)
	d.Must(err)
	return seen.Domain
}

func subjects(d *localtest.Demo) (all string) {
	for _, letter := range d.Letters() {
		all += letter.Subject + "\n"
	}
	return all
}

// stage is a day after expiry, with what the world sees on it.
type stage struct {
	day       int
	notice    string // the one new notice about the domain, if any
	whois     string
	delegated bool
	spent     model.Money
}

func TestAYearOfADomainsLife(t *testing.T) {
	const grace, gone = "autoRenewGracePeriod", "% No entries found"
	for name, c := range map[string]struct {
		profile   policy.ProfileName
		autoBlock bool
		stages    []stage
	}{
		"dpua": {"dpua", false, []stage{
			{-1, "", " ok\n", true, 100_00},
			{0, "DOMAIN EXPIRED", "AutoRenewGracePeriod", true, 100_00},
			{30, "DOMAIN DELETED", "redemptionPeriod", false, 100_00},
			{60, "DOMAIN PENDING DELETE", "pendingDelete", false, 100_00},
			{66, "DOMAIN PURGED", gone, false, 100_00},
		}},
		"dpua with auto-block": {"dpua", true, []stage{
			{-1, "", " ok\n", true, 100_00},
			{0, "DOMAIN EXPIRED", "AutoRenewGracePeriod", false, 100_00},
		}},
		"ua": {"ua", false, []stage{
			{0, "DOMAIN EXPIRED", grace, true, 100_00},
			{29, "", grace, true, 100_00},
			{30, "DOMAIN RENEWED", " ok\n", true, 200_00},
		}},
		"ua with auto-block": {"ua", true, []stage{
			{0, "DOMAIN EXPIRED", grace, false, 100_00},
			{30, "DOMAIN RENEWED", " ok\n", true, 200_00},
		}},
	} {
		t.Run(name, func(t *testing.T) {
			d := localtest.Start(t, c.profile)
			d.Register(lypa)
			desk := localtest.Open(t, d.Dir)
			_, err := desk.App.Registry.ChangeRegistrar(t.Context(), operator, alpha, func(r *model.Registrar) error {
				r.AutoBlock = c.autoBlock
				return nil
			})
			d.Must(err)
			expires := stored(d, lypa).Expires
			for _, s := range c.stages {
				t.Logf("day %d", s.day)
				old := d.Letters()
				desk.Reach(calendar.AddDays(expires, s.day))
				fresh := slices.DeleteFunc(d.Letters(), func(l localtest.Letter) bool {
					return !strings.Contains(l.Subject, "] DOMAIN") || l.To != "noc@alpha.example" ||
						slices.ContainsFunc(old, func(o localtest.Letter) bool { return o.Subject == l.Subject && o.Body == l.Body })
				})
				if s.notice == "" {
					localtest.Expect(t, fresh)
				} else {
					localtest.Expect(t, fresh, s.notice+": "+lypa)
				}
				wantText(t, d.WHOIS(lypa), s.whois, true)
				wantText(t, d.Zone(), lypa, s.delegated)
				wantMoney(d, s.spent)
			}
		})
	}
}

func TestEachZoneHasItsPricesStopListAndFile(t *testing.T) {
	const long = "lypa.dnipropetrovsk.ua"
	d := localtest.New(t, "")
	d.Stop()
	second := "[[zone]]\nname = \"dnipropetrovsk.ua\"\nname_servers = [\"ns.example.net\"]\nhostmaster = \"dns@example.net\"\n"
	d.Must(os.WriteFile(d.Path(config.FileName), []byte(d.File(config.FileName)+second), 0o600))
	d = localtest.Open(t, d.Dir)
	d.Serve()
	_, err := d.App.Registry.SetPrices(t.Context(), operator, "dnipropetrovsk.ua", billing.Prices{"create": 40_00, "renew": 30_00, "restore": 90_00})
	d.Must(err)
	_, err = d.App.Registry.SetStopped(t.Context(), operator, "klen.dnipropetrovsk.ua", true)
	d.Must(err)
	d.Register(lypa)
	for name, result := range map[names.Domain]string{long: "DOMAIN CREATED", "klen.dp.ua": "DOMAIN CREATED", "klen.dnipropetrovsk.ua": "FAILURE"} {
		replies := d.Send(d.Request(alpha, "ADD "+string(name), localtest.DomainFields(name)))
		localtest.Expect(t, replies, "ACCEPTED", result)
		wantText(t, replies[1].Body, "stop list", result == "FAILURE")
	}
	wantMoney(d, 240_00)
	wantText(t, d.WHOIS(long), "domain:           "+long, true)
	short, other := d.Zone(), d.File(local.ZonesDir, "dnipropetrovsk.ua.zone")
	localtest.ExpectDelegation(t, short, lypa)
	localtest.ExpectDelegation(t, other, long)
	wantText(t, short, "dnipropetrovsk", false)
	wantText(t, other, "klen", false)
}

func TestDuringMaintenanceWHOISFailsAndMailWaits(t *testing.T) {
	d := localtest.Start(t, "")
	localtest.Expect(t, d.Send(d.Request(alpha, "ADD olha", localtest.ContactFields)), "ACCEPTED", "CONTACT CREATED")
	desk := localtest.Open(t, d.Dir)
	d.Must(desk.App.Registry.SetMaintenance(t.Context(), operator, true))
	if got := d.WHOIS(lypa); got != whois.TemporaryFailure {
		t.Errorf("WHOIS answers %q", got)
	}
	add := d.Request(alpha, "ADD "+lypa, localtest.DomainFields(lypa))
	d.Must(smtp.SendMail(d.At.SMTP, nil, add.From, []string{localtest.Robot}, add.Bytes()))
	if _, err := desk.MailWork(t.Context(), events.DynamoDBEvent{}); err != nil {
		t.Fatal(err)
	}
	_, err := desk.App.Registry.InspectDomain(t.Context(), operator.Actor, lypa)
	wantError(t, err, lypa)

	d.Must(desk.App.Registry.SetMaintenance(t.Context(), operator, false))
	localtest.Expect(t, d.Replies(add), "ACCEPTED", "DOMAIN CREATED")
	wantRegisteredOnce(d)
}

func TestALicenseIsTakenByMailOnlyUnderUA(t *testing.T) {
	for profile, want := range map[policy.ProfileName][]string{"ua": {"ACCEPTED", "DOMAIN CREATED"}, "dpua": {"ERROR"}} {
		d := localtest.Start(t, profile)
		d.Send(d.Request(alpha, "ADD olha", localtest.ContactFields))
		localtest.Expect(t, d.Send(d.Request(alpha, "ADD "+lypa, localtest.DomainFields(lypa)+"license: 271828\n")), want...)
		wantText(t, d.WHOIS(lypa), "license:          271828\n", profile == "ua")
	}
}
