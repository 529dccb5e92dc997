package local_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/infra/app"
	"dpnic/infra/config"
	"dpnic/infra/embedded/local"
	"dpnic/infra/server/smtpd"
	"dpnic/infra/testing/localtest"
)

const (
	alpha        = localtest.Alpha
	afterOneYear = localtest.Funds - 100_00
	lypaInWHOIS  = "domain:           lypa.dp.ua"
)

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("error %v, want one with %q", err, part)
		}
	}
}

func wantRegisteredOnce(d *localtest.Demo) {
	d.T.Helper()
	if answer := d.WHOIS("lypa.dp.ua"); !strings.Contains(answer, lypaInWHOIS) {
		d.T.Errorf("WHOIS answers\n%s", answer)
	}
	if got := d.Money(alpha); got != afterOneYear {
		d.T.Errorf("the balance is %v, want %v", got, afterOneYear)
	}
}

func TestAMailedDomainReachesWHOISAndTheZone(t *testing.T) {
	for _, profile := range []policy.ProfileName{"dpua", "ua"} {
		t.Run(string(profile), func(t *testing.T) {
			d := localtest.Start(t, profile)
			if answer := d.WHOIS("lypa.dp.ua"); !strings.Contains(answer, "% No entries found") {
				t.Errorf("before the request WHOIS answers\n%s", answer)
			}
			add := d.Register("lypa.dp.ua")
			if replies := d.Replies(add); replies[0].To != add.From || replies[1].To != "noc@alpha.example" {
				t.Errorf("want ACCEPTED to go to From, and the result to the address on file: %+v", replies)
			}
			wantRegisteredOnce(d)
			localtest.ExpectDelegation(t, d.Zone(), "lypa.dp.ua")
		})
	}
}

func TestAMessageDeliveredTwiceRunsAndIsBilledOnce(t *testing.T) {
	d := localtest.Start(t, "")
	d.Register("lypa.dp.ua")
	// Unlike an ADD, a RENEW with no date would succeed a second time.
	renew := d.Request(alpha, "RENEW lypa.dp.ua", "domain: lypa.dp.ua\n")
	for range 2 {
		localtest.Expect(t, d.Send(renew), "ACCEPTED", "DOMAIN RENEWED")
	}
	if got, want := d.Money(alpha), afterOneYear-100_00; got != want {
		t.Errorf("the balance is %v, want %v", got, want)
	}
}

func TestARestartKeepsTheDataAndTheReceipts(t *testing.T) {
	d := localtest.Start(t, "")
	add := d.Register("lypa.dp.ua")
	d.Zone()
	d.Stop()

	if created, err := local.SetUpDemo(t.Context(), d.Dir, ""); created || err != nil {
		t.Fatalf("a second set-up: created %t, error %v", created, err)
	}
	d = localtest.Open(t, d.Dir)
	d.Serve()
	localtest.Expect(t, d.Send(add), "ACCEPTED", "DOMAIN CREATED")
	wantRegisteredOnce(d)
	localtest.ExpectDelegation(t, d.File(local.ZonesDir, "dp.ua.zone"), "lypa.dp.ua")
}

func TestAStartFinishesWhatADeadServerLeftQueued(t *testing.T) {
	d := localtest.New(t, "")
	receiver := smtpd.Receiver{Host: "dp.ua", Blobs: d.MailBlobs, Prefix: app.RawMailPrefix, Handle: d.MailIn, Wall: d.Wall}
	add := d.Request(alpha, "ADD lypa.dp.ua", localtest.DomainFields("lypa.dp.ua"))
	for _, r := range []localtest.Request{d.Request(alpha, "ADD olha", localtest.ContactFields), add} {
		env := smtpd.Envelope{Client: netip.MustParseAddr("127.0.0.1"), From: r.From, To: localtest.Robot}
		d.Must(receiver.Receive(t.Context(), env, r.Bytes()))
	}
	lease, err := store.Encode(map[string]string{"holder": "dead", "until": time.Now().Add(time.Hour).Format(time.RFC3339)})
	d.Must(err)
	d.Must(d.Store.Commit(t.Context(), store.Write{Key: store.LeaseKey(store.Inbox), Body: lease}))
	if got := d.Money(alpha); got != localtest.Funds {
		t.Fatalf("the request ran with no server: the balance is %v", got)
	}
	d.Stop()

	d = localtest.Open(t, d.Dir)
	d.Serve()
	localtest.Expect(t, d.Replies(add), "ACCEPTED", "DOMAIN CREATED")
	wantRegisteredOnce(d)
}

func TestASecondServerIsRefusedAndLeavesTheFirstAlone(t *testing.T) {
	d := localtest.Start(t, "")
	second := localtest.Open(t, d.Dir)
	wantError(t, second.Registry.Serve(t.Context(), local.ServeOptions{FreePorts: true}), "another server is running", "stop it first")

	var published local.Endpoints
	d.Must(json.Unmarshal([]byte(d.File(local.EndpointsFile)), &published))
	if published != d.At {
		t.Errorf("%s has %+v, want %+v", local.EndpointsFile, published, d.At)
	}
	d.Register("lypa.dp.ua")
	d.Stop()
	if _, err := os.Stat(d.Path(local.EndpointsFile)); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%s outlives the server: %v", local.EndpointsFile, err)
	}
	second.Serve()
	wantRegisteredOnce(second)
}

func TestATakenPortIsNamedWithItsKey(t *testing.T) {
	d := localtest.New(t, "")
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	d.Must(err)
	defer func() { _ = taken.Close() }()
	for service := range d.Config.Listen {
		d.Config.Listen[service] = netip.MustParseAddrPort("127.0.0.1:0")
	}
	d.Config.Listen[config.ServiceSMTP] = netip.MustParseAddrPort(taken.Addr().String())
	wantError(t, d.Registry.Serve(t.Context(), local.ServeOptions{}), fmt.Sprint(taken.Addr()), "listen.smtp", "--free-ports")
}
