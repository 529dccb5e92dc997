package app

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/frontend/autodbm"
	"dpnic/core/frontend/mailproxy"
	"dpnic/core/model"
	"dpnic/core/store/blob"
)

// RawMailPrefix, followed by the receiver's message id, is a raw message's key
// in MailBlobs. SES's receipt rule must use the same prefix.
const RawMailPrefix blob.Key = "incoming/"

// MailIn handles mail that the receiver has stored. After an error the event
// should be delivered again, which repeats nothing that succeeded.
func (a *App) MailIn(ctx context.Context, event events.SimpleEmailEvent) error {
	var failures []error
	for _, record := range event.Records {
		failures = append(failures, a.route(ctx, record.SES))
	}
	return errors.Join(failures...)
}

// route goes by the envelope. The To header is the sender's to write, and a
// blind copy is not in it.
func (a *App) route(ctx context.Context, m events.SimpleEmailService) error {
	isRobot := func(to string) bool { return a.Config.Mail.Robot.Same(model.Email(to)) }
	isProxy := func(to string) bool { return !isRobot(to) && mailproxy.Serves(a.Config.Mail.ProxyDomain, to) }
	var outcomes []error
	if slices.ContainsFunc(m.Receipt.Recipients, isRobot) {
		outcomes = append(outcomes, a.toRobot(ctx, m))
	}
	if slices.ContainsFunc(m.Receipt.Recipients, isProxy) {
		outcomes = append(outcomes, a.toProxy(ctx, m))
	}
	if len(outcomes) == 0 {
		a.Log.InfoContext(ctx, "mail ignored", "delivery", m.Mail.MessageID, "why", "neither for the robot nor for the proxy")
	}
	return errors.Join(outcomes...)
}

func (a *App) toProxy(ctx context.Context, m events.SimpleEmailService) error {
	v := m.Receipt
	return a.proxy.Receive(ctx, mailproxy.Delivery{
		ID: m.Mail.MessageID, ReturnPath: m.Mail.Source, Recipients: v.Recipients, Raw: RawMailPrefix + blob.Key(m.Mail.MessageID),
		Spam: failed(v.SpamVerdict),
		// Unlike the robot, a person opens the attachments, so they must have been scanned.
		Virus:  failed(v.VirusVerdict) || v.VirusVerdict.Status == "PROCESSING_FAILED",
		Forged: failed(v.DMARCVerdict) && slices.Contains([]string{"reject", "quarantine"}, strings.ToLower(v.DMARCPolicy)),
	})
}

func (a *App) toRobot(ctx context.Context, m events.SimpleEmailService) error {
	raw, err := a.MailBlobs.Open(ctx, RawMailPrefix+blob.Key(m.Mail.MessageID))
	if err != nil {
		return fmt.Errorf("open mail %q: %w", m.Mail.MessageID, err)
	}
	defer func() { _ = raw.Close() }()

	// Verdicts come from the event alone, since a sender can write such headers too.
	verdicts := m.Receipt
	d := autodbm.Delivery{
		ID: m.Mail.MessageID, Arrived: m.Mail.Timestamp, ReturnPath: m.Mail.Source,
		Size: raw.Size, Content: raw, // The robot reads nothing of an oversize message.
		SPF: passed(verdicts.SPFVerdict), DKIM: passed(verdicts.DKIMVerdict), DMARC: passed(verdicts.DMARCVerdict),
		Spam: failed(verdicts.SpamVerdict), Virus: failed(verdicts.VirusVerdict),
	}
	for _, h := range m.Mail.Headers {
		d.Headers = append(d.Headers, autodbm.Header(h))
	}
	return a.robot.Receive(ctx, d)
}

// A verdict may also be neither, as GRAY and PROCESSING_FAILED are.
func passed(v events.SimpleEmailVerdict) bool { return v.Status == "PASS" }
func failed(v events.SimpleEmailVerdict) bool { return v.Status == "FAIL" }
