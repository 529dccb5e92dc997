package awstest

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/aws/aws-sdk-go-v2/service/sesv2"
)

const sendEmailPath = "/v2/email/outbound-emails"

// Mail is an SES v2 SendEmail call that moto accepted.
type Mail struct {
	From             string
	To               []string // with Cc and Bcc
	ConfigurationSet string
	// Raw is the message, if it was sent as raw content.
	Raw []byte
}

// SentMail returns, in order, the mail sent with the Config of this test.
// A subtest shares the list of a parent that called Config first.
func SentMail(t testing.TB) []Mail {
	t.Helper()
	p := proxyFor(t)
	turn.Lock()
	defer turn.Unlock()
	return slices.Clone(p.sent)
}

// VerifySender lets a domain or an address send mail, which moto, like SES,
// otherwise refuses. It lasts as long as moto runs.
func VerifySender(t testing.TB, identity string) {
	t.Helper()
	in := &sesv2.CreateEmailIdentityInput{EmailIdentity: &identity}
	if _, err := sesv2.NewFromConfig(Config(t)).CreateEmailIdentity(t.Context(), in); err != nil {
		t.Fatalf("verify %s: %v", identity, err)
	}
}

func parseMail(request []byte) (Mail, error) {
	var in struct {
		FromEmailAddress     string
		ConfigurationSetName string
		Destination          struct{ ToAddresses, CcAddresses, BccAddresses []string }
		Content              struct{ Raw struct{ Data []byte } }
	}
	if err := json.Unmarshal(request, &in); err != nil {
		return Mail{}, fmt.Errorf("record a SendEmail call: %w", err)
	}
	return Mail{
		From:             in.FromEmailAddress,
		To:               slices.Concat(in.Destination.ToAddresses, in.Destination.CcAddresses, in.Destination.BccAddresses),
		ConfigurationSet: in.ConfigurationSetName,
		Raw:              in.Content.Raw.Data,
	}, nil
}
