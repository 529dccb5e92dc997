//go:build aws

package cloud_test

import (
	"bytes"
	"errors"
	"io"
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/frontend/whois"
	"dpnic/core/model/names"
	"dpnic/core/store"
	"dpnic/core/store/blob"
	"dpnic/infra/app"
	"dpnic/infra/aws/cloud"
	"dpnic/infra/config"
	"dpnic/infra/server/smtpd"
	"dpnic/infra/testing/awstest"
	"dpnic/infra/testing/fixture"
	"dpnic/infra/testing/localtest"
)

func bucket(t *testing.T, name string) blob.Store {
	return cloud.Bucket(awstest.Config(t), name)
}

func TestAMailedDomainReachesWHOISAndTheZoneOnAWS(t *testing.T) {
	ctx := t.Context()
	res := cloud.Resources{
		Tables: awstest.Tables(t), MailBucket: awstest.Bucket(t), ZoneBucket: awstest.Bucket(t),
		ConfigBucket: awstest.Bucket(t), ConfigKey: config.FileName,
	}
	awstest.VerifySender(t, "dp.ua")
	text := config.Render(config.Seed{Zones: []names.Zone{"dp.ua"}, NameServers: []config.NameServer{{Host: "ns.example.net"}}})
	if err := bucket(t, res.ConfigBucket).Put(ctx, res.ConfigKey, bytes.NewReader(text), blob.Condition{}); err != nil {
		t.Fatal(err)
	}
	if _, err := cloud.Open(ctx, awstest.Config(t), res, nil); !errors.Is(err, store.ErrNotSetUp) {
		t.Fatalf("empty tables give %v", err)
	}
	if err := store.SetUp(ctx, cloud.Store(awstest.Config(t), res.Tables)); err != nil {
		t.Fatal(err)
	}
	a, err := cloud.Open(ctx, awstest.Config(t), res, slog.New(slog.NewTextHandler(t.Output(), nil)))
	if err != nil {
		t.Fatal(err)
	}
	fx := &fixture.Fixture{T: t, Registry: a.Registry, Store: a.Store}
	_, err = fx.SetPrices(ctx, fixture.Operator, "dp.ua", fixture.Prices)
	fx.Must(err)
	fx.NewRegistrar(fixture.Alpha)

	ses := smtpd.Receiver{Host: "dp.ua", Blobs: bucket(t, res.MailBucket), Prefix: app.RawMailPrefix, Handle: a.MailIn, Wall: a.Wall}
	contact := localtest.NewRequest(fixture.Alpha, fixture.Password, "ADD olha", localtest.ContactFields)
	domain := localtest.NewRequest(fixture.Alpha, fixture.Password, "ADD lypa.dp.ua", localtest.DomainFields("lypa.dp.ua"))
	for _, r := range []localtest.Request{contact, domain, domain} {
		env := smtpd.Envelope{Client: netip.MustParseAddr("192.0.2.25"), From: r.From, To: localtest.Robot}
		fx.Must(ses.Receive(ctx, env, r.Bytes()))
	}
	_, err = a.MailWork(ctx, events.DynamoDBEvent{})
	fx.Must(err)
	_, err = a.Notify(ctx, events.DynamoDBEvent{})
	fx.Must(err)

	var letters []localtest.Letter
	for _, m := range awstest.SentMail(t) {
		letter := localtest.ParseLetter(t, m.Raw)
		if len(m.To) != 1 || m.To[0] != letter.To {
			t.Errorf("a letter to %s went to %q", letter.To, m.To)
		}
		letters = append(letters, letter)
	}
	// Letters to different addresses are sent at once, in no order.
	slices.SortFunc(letters, func(a, b localtest.Letter) int { return strings.Compare(a.Subject, b.Subject) })
	localtest.Expect(t, letters, "ACCEPTED: ADD lypa.dp.ua", "ACCEPTED: ADD olha", "CONTACT CREATED", "DOMAIN CREATED: lypa.dp.ua")
	if got, want := fx.Money(fixture.Alpha), fixture.Funds-fixture.CreatePrice; got != want {
		t.Errorf("the balance is %v, want %v", got, want)
	}
	if answer := string(whois.New(a.Registry, a.Log).Answer(ctx, "lypa.dp.ua")); !strings.Contains(answer, "domain:           lypa.dp.ua") {
		t.Errorf("WHOIS answers\n%s", answer)
	}

	_, err = a.ZoneBuild(ctx, events.EventBridgeEvent{})
	fx.Must(err)
	object, err := bucket(t, res.ZoneBucket).Open(ctx, "dp.ua.zone")
	fx.Must(err)
	defer func() { _ = object.Close() }()
	published, err := io.ReadAll(object)
	fx.Must(err)
	localtest.ExpectDelegation(t, string(published), "lypa.dp.ua")
}

func TestAMissingConfigurationIsNamed(t *testing.T) {
	res := cloud.Resources{ConfigBucket: awstest.Bucket(t), ConfigKey: config.FileName}
	_, err := cloud.Open(t.Context(), awstest.Config(t), res, nil)
	if want := "s3://" + res.ConfigBucket + "/dpnic.toml"; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want one with %s", err, want)
	}
}
