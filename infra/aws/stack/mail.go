package stack

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/ses"
	"github.com/aws/aws-sdk-go-v2/service/sesv2"
	"github.com/aws/aws-sdk-go-v2/service/sqs"
	sqstypes "github.com/aws/aws-sdk-go-v2/service/sqs/types"
)

// ActiveRuleSet names the rule set by which SES receives the region's mail. It is empty if there is none.
func (s *Stack) ActiveRuleSet(ctx context.Context) (string, error) {
	out, err := ses.NewFromConfig(s.sdk).DescribeActiveReceiptRuleSet(ctx, &ses.DescribeActiveReceiptRuleSetInput{})
	if err != nil {
		return "", fmt.Errorf("read SES's active rule set: %w", err)
	}
	if out.Metadata == nil {
		return "", nil
	}
	return aws.ToString(out.Metadata.Name), nil
}

// ActivateMail makes the stack's rule set the active one, and returns the one
// that was. A region has only one, so another's is replaced only on request.
func (s *Stack) ActivateMail(ctx context.Context, replace bool) (before string, err error) {
	ours, err := s.Output(RuleSet)
	if err != nil {
		return "", err
	}
	if before, err = s.ActiveRuleSet(ctx); err != nil || before == ours {
		return before, err
	}
	if before != "" && !replace {
		return before, fmt.Errorf("the rule set %s is active in %s, and its mail would stop; add --replace if you mean that", before, s.Region())
	}
	if _, err := ses.NewFromConfig(s.sdk).SetActiveReceiptRuleSet(ctx, &ses.SetActiveReceiptRuleSetInput{RuleSetName: &ours}); err != nil {
		return before, fmt.Errorf("activate the rule set %s: %w", ours, err)
	}
	return before, nil
}

// SES returns a client for the stack's region.
func (s *Stack) SES() *sesv2.Client { return sesv2.NewFromConfig(s.sdk) }

// Failures returns about how many messages the failure queue holds.
func (s *Stack) Failures(ctx context.Context) (int, error) {
	queue, err := s.Output(FailureQueue)
	if err != nil {
		return 0, err
	}
	client := sqs.NewFromConfig(s.sdk)
	if !strings.Contains(queue, "://") {
		found, err := client.GetQueueUrl(ctx, &sqs.GetQueueUrlInput{QueueName: new(queue[strings.LastIndex(queue, ":")+1:])})
		if err != nil {
			return 0, fmt.Errorf("find the failure queue: %w", err)
		}
		queue = aws.ToString(found.QueueUrl)
	}
	// A message that someone is looking at is invisible, but not dealt with.
	counts := []sqstypes.QueueAttributeName{
		sqstypes.QueueAttributeNameApproximateNumberOfMessages, sqstypes.QueueAttributeNameApproximateNumberOfMessagesNotVisible,
	}
	out, err := client.GetQueueAttributes(ctx, &sqs.GetQueueAttributesInput{QueueUrl: &queue, AttributeNames: counts})
	if err != nil {
		return 0, fmt.Errorf("read the failure queue: %w", err)
	}
	total := 0
	for _, name := range counts {
		n, err := strconv.Atoi(out.Attributes[string(name)])
		if err != nil {
			return 0, fmt.Errorf("read the failure queue's %s: %w", name, err)
		}
		total += n
	}
	return total, nil
}
