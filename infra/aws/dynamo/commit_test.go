package dynamo_test

import (
	"errors"
	"net"
	"net/http"
	"slices"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	smithyhttp "github.com/aws/smithy-go/transport/http"

	"dpnic/core/store"
)

var (
	debit   = store.Write{Key: key("account"), If: store.Condition{AtLeast: new(int64(1))}, Add: -1}
	create  = store.Write{Key: key("new"), If: store.Condition{Absent: true}, Body: &store.Body{Version: 1, Data: []byte("1")}}
	removal = store.Write{Key: key("old"), If: store.Condition{Version: 1}, Delete: true}
)

// outcome is what a caller of Commit can tell.
type outcome string

const (
	applied  outcome = "applied"
	conflict outcome = "conflict"
	busy     outcome = "busy"
	unknown  outcome = "unknown"
)

func expect(t *testing.T, want outcome, err error) {
	t.Helper()
	got := unknown
	switch {
	case err == nil:
		got = applied
	case errors.Is(err, store.ErrConflict):
		got = conflict
	case errors.Is(err, store.ErrBusy):
		got = busy
	}
	if got != want {
		t.Errorf("the outcome is %s (%v), want %s", got, err, want)
	}
}

type exchange struct {
	answers []answer
	want    outcome
}

func TestALoneWriteIsResentOnlyAfterARefusal(t *testing.T) {
	failed := refused("ConditionalCheckFailedException")
	for name, c := range map[string]exchange{
		"accepted":               {[]answer{done}, applied},
		"condition failed":       {[]answer{failed}, conflict},
		"transaction in the way": {[]answer{refused("TransactionConflictException")}, conflict},
		"throttled once":         {[]answer{throttled, done}, applied},
		"throttled, then failed": {[]answer{throttled, failed}, conflict},
		"throttled throughout":   {[]answer{throttled, refused("RequestLimitExceeded"), refused("ProvisionedThroughputExceededException")}, busy},
		"answer lost":            {[]answer{lost}, unknown},
		"answer garbled":         {[]answer{ok(`{"Attributes":`)}, unknown},
		"server error":           {[]answer{crashed}, unknown},
		"throttled, then lost":   {[]answer{throttled, lost}, unknown},
		"no such table":          {[]answer{refused("ResourceNotFoundException")}, unknown},
	} {
		for _, w := range []store.Write{debit, create, removal} {
			t.Run(name+"/"+w.Key.Sort, func(t *testing.T) {
				s, script := play(t, c.answers)
				expect(t, c.want, s.Commit(t.Context(), w))
				if script.requests()[0].Operation == "TransactWriteItems" {
					t.Error("a lone write was sent as a transaction")
				}
			})
		}
	}
}

func TestATransactionIsRefusedOnlyIfNoAttemptIsInDoubt(t *testing.T) {
	failed, running := cancelled("None", "ConditionalCheckFailed"), refused("TransactionInProgressException")
	for name, c := range map[string]exchange{
		"accepted":                {[]answer{done}, applied},
		"condition failed":        {[]answer{failed}, conflict},
		"another in the way":      {[]answer{cancelled("TransactionConflict", "None")}, conflict},
		"item throttled":          {[]answer{cancelled("None", "ThrottlingError")}, busy},
		"capacity exceeded":       {[]answer{cancelled("ProvisionedThroughputExceeded", "None")}, busy},
		"failed and throttled":    {[]answer{cancelled("ConditionalCheckFailed", "ThrottlingError")}, conflict},
		"invalid for good":        {[]answer{cancelled("TransactionConflict", "ValidationError")}, unknown},
		"no reason given":         {[]answer{refused("TransactionCanceledException")}, unknown},
		"throttled throughout":    {slices.Repeat([]answer{throttled}, sdkAttempts), busy},
		"throttled, then failed":  {[]answer{throttled, failed}, conflict},
		"lost, then accepted":     {[]answer{lost, running, done}, applied},
		"lost, then failed":       {[]answer{lost, failed}, unknown},
		"lost, then throttled":    {[]answer{lost, throttled, throttled}, unknown},
		"crashed, then a rival":   {[]answer{crashed, cancelled("TransactionConflict", "None")}, unknown},
		"running all of the time": {slices.Repeat([]answer{running}, sdkAttempts), unknown},
	} {
		t.Run(name, func(t *testing.T) {
			s, script := play(t, c.answers)
			expect(t, c.want, s.Commit(t.Context(), create, debit))
			requests := script.requests()
			for _, r := range requests {
				if r.ClientRequestToken == "" || r.ClientRequestToken != requests[0].ClientRequestToken {
					t.Errorf("an attempt has the token %q, the first %q", r.ClientRequestToken, requests[0].ClientRequestToken)
				}
			}
		})
	}
}

type eagerRetryer struct{ aws.Retryer }

func (eagerRetryer) IsErrorRetryable(error) bool { return true }

func TestNoRetryerCanRepeatAnAdd(t *testing.T) {
	s, _ := play(t, []answer{lost}, func(o *dynamodb.Options) { o.Retryer = eagerRetryer{o.Retryer} })
	expect(t, unknown, s.Commit(t.Context(), debit))
}

func TestAWriteThatNeverLeftIsResent(t *testing.T) {
	dialled := false
	s, _ := play(t, []answer{done}, func(o *dynamodb.Options) {
		o.HTTPClient = smithyhttp.ClientDoFunc(func(r *http.Request) (*http.Response, error) {
			if !dialled {
				dialled = true
				return nil, &net.OpError{Op: "dial", Net: "tcp", Err: errors.New("no route")}
			}
			return http.DefaultClient.Do(r)
		})
	})
	expect(t, applied, s.Commit(t.Context(), debit))
}

func TestBytesThatAreNotUTF8AreRefusedRatherThanAltered(t *testing.T) {
	s, _ := play(t, nil)
	for _, w := range []store.Write{
		{Key: key("\xff"), Delete: true},
		{Key: key("a"), Body: &store.Body{Version: 1, Data: []byte("\"\xff\"")}},
		{Key: key("a"), Body: &store.Body{Version: 1, Data: []byte("1"), Owner: store.IndexKey{Part: "p", Sort: "\xff"}}},
	} {
		if err := s.Commit(t.Context(), w); !errors.Is(err, store.ErrLimit) {
			t.Errorf("got %v, want %v", err, store.ErrLimit)
		}
	}
}
