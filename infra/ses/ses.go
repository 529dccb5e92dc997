// Package ses sends mail through Amazon SES v2.
package ses

import (
	"context"
	"errors"
	"fmt"
	"regexp"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/sesv2"
	"github.com/aws/aws-sdk-go-v2/service/sesv2/types"
	"github.com/aws/smithy-go"

	"dpnic/core/outbox"
)

// Sender is an outbox.Sender.
type Sender struct {
	client *sesv2.Client
}

var _ outbox.Sender = (*Sender)(nil)

// New returns a sender.
func New(client *sesv2.Client) *Sender { return &Sender{client: client} }

// Send hands SES the raw message, in 7 bits. SES replaces its Message-ID and Date.
func (s *Sender) Send(ctx context.Context, m outbox.Message) error {
	_, err := s.client.SendEmail(ctx, &sesv2.SendEmailInput{
		FromEmailAddress: aws.String(string(m.From)),
		Destination:      &types.Destination{ToAddresses: []string{string(m.To)}},
		Content:          &types.EmailContent{Raw: &types.RawMessage{Data: m.Bytes(outbox.QuotedPrintable)}},
	})
	if isPermanent(err) {
		return fmt.Errorf("%w: %w", outbox.ErrUndeliverable, err)
	}
	return err
}

// accountTrouble finds what the operator can mend. SES reports some of it, such
// as an unverified identity, under the same codes as a bad message.
var accountTrouble = regexp.MustCompile(`(?i)not verified|paused|suspended|quota|sending rate|configuration set`)

// isPermanent reports whether SES refuses this one message for good.
func isPermanent(err error) bool {
	api, ok := errors.AsType[smithy.APIError](err)
	if !ok {
		return false
	}
	code := api.ErrorCode()
	return (code == "MessageRejected" || code == "BadRequestException") && !accountTrouble.MatchString(api.ErrorMessage())
}
