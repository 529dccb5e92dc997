//go:build aws

package ses

import (
	"bytes"
	"crypto/rand"
	"errors"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/service/sesv2"

	"dpnic/core/mail/outbox"
	"dpnic/core/model"
	"dpnic/infra/testing/awstest"
)

func TestMailWaitsUntilItsSenderIsVerified(t *testing.T) {
	// An identity lasts as long as moto does, so this one is new.
	domain := strings.ToLower(rand.Text()) + ".example"
	sender, m := New(sesv2.NewFromConfig(awstest.Config(t))), message
	m.From = model.Email("robot@" + domain)
	if err := sender.Send(t.Context(), m); err == nil || errors.Is(err, outbox.ErrUndeliverable) {
		t.Fatalf("before verification, Send = %v", err)
	}
	awstest.VerifySender(t, domain)
	if err := sender.Send(t.Context(), m); err != nil {
		t.Fatal(err)
	}
	if sent := awstest.SentMail(t); len(sent) != 1 || !bytes.Equal(sent[0].Raw, m.Bytes(outbox.QuotedPrintable)) {
		t.Errorf("SES got %s", sent)
	}
}
