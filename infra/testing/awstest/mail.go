package awstest

import (
	"slices"
	"testing"

	"github.com/aws/aws-sdk-go-v2/service/sesv2"

	"dpnic/localstack/emulator"
)

// Mail is an SES v2 SendEmail call that moto accepted.
type Mail = emulator.Mail

// SentMail returns, in order, the mail sent with the Config of this test.
// A subtest shares the list of a parent that called Config first.
func SentMail(t testing.TB) []Mail {
	t.Helper()
	p := proxyFor(t)
	p.mu.Lock()
	defer p.mu.Unlock()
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
