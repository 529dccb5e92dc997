package dynamo

import (
	"context"
	"errors"
	"fmt"
	"net"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
	"github.com/aws/smithy-go"
	"github.com/aws/smithy-go/middleware"

	"dpnic/core/store"
)

// delivery follows the SDK's attempts at one write. The SDK reports only the
// last, whose refusal proves nothing if an earlier one may have been applied.
type delivery struct {
	// idempotent says that DynamoDB recognises a repeat. If it does not, a repeat
	// could add twice or undo another's write, so none is sent while in doubt.
	idempotent bool
	// doubt is the error of the first attempt that may have been applied.
	doubt error
}

// watch is the option that puts d inside the SDK's retry loop.
func (d *delivery) watch(o *dynamodb.Options) {
	o.APIOptions = append(o.APIOptions, func(stack *middleware.Stack) error {
		return stack.Finalize.Insert(middleware.FinalizeMiddlewareFunc("Delivery", d.attempt), "Retry", middleware.After)
	})
}

func (d *delivery) attempt(ctx context.Context, in middleware.FinalizeInput, next middleware.FinalizeHandler) (middleware.FinalizeOutput, middleware.Metadata, error) {
	if d.doubt != nil && !d.idempotent {
		// Only a retryer that ignores finalError gets here.
		return middleware.FinalizeOutput{}, middleware.Metadata{}, finalError{d.doubt}
	}
	out, metadata, err := next.HandleFinalize(ctx, in)
	if err != nil && d.doubt == nil && !unapplied(err) {
		d.doubt = err
		if !d.idempotent {
			err = finalError{err}
		}
	}
	return out, metadata, err
}

// outcome turns the SDK's result into that of store.Store's Commit.
func (d *delivery) outcome(err error) error {
	switch {
	case err == nil:
		return nil
	case d.doubt != nil:
		return fmt.Errorf("the commit may or may not have been applied: %w", err)
	}
	return translate(err)
}

// finalError tells the SDK not to retry.
type finalError struct{ error }

func (e finalError) Unwrap() error      { return e.error }
func (finalError) RetryableError() bool { return false }

// unapplied reports whether a failed attempt surely changed nothing. Whatever
// is not listed is in doubt: a 500, a broken connection, and
// TransactionInProgressException, which says that an earlier attempt is running.
func unapplied(err error) bool {
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
		return true
	}
	switch code := errorCode(err); code {
	case "TransactionCanceledException", "ValidationException", "ResourceNotFoundException",
		"AccessDeniedException", "ExpiredTokenException", "InvalidSignatureException", "UnrecognizedClientException":
		return true
	default:
		return refusals[code] != nil
	}
}

// refusals holds the error codes and cancellation reasons that are worth another attempt.
var refusals = map[string]error{
	"ConditionalCheckFailedException":        store.ErrConflict,
	"ConditionalCheckFailed":                 store.ErrConflict,
	"TransactionConflictException":           store.ErrConflict,
	"TransactionConflict":                    store.ErrConflict,
	"ProvisionedThroughputExceededException": store.ErrBusy,
	"ProvisionedThroughputExceeded":          store.ErrBusy,
	"RequestLimitExceeded":                   store.ErrBusy,
	"ThrottlingException":                    store.ErrBusy,
	"ThrottlingError":                        store.ErrBusy,
}

// translate marks a refusal as store.ErrConflict or store.ErrBusy.
func translate(err error) error {
	kind := refusals[errorCode(err)]
	if canceled, ok := errors.AsType[*types.TransactionCanceledException](err); ok {
		kind = cancellation(canceled.CancellationReasons)
	}
	if kind == nil {
		return err
	}
	return fmt.Errorf("%w: %w", kind, err)
}

// cancellation sums up the reasons of a transaction's actions. It returns nil
// if one of them, such as ValidationError, would come again on every attempt.
func cancellation(reasons []types.CancellationReason) error {
	var kind error
	for _, reason := range reasons {
		switch code := aws.ToString(reason.Code); {
		case code == "None" || code == "":
		case refusals[code] == nil:
			return nil
		case !errors.Is(kind, store.ErrConflict):
			kind = refusals[code]
		}
	}
	return kind
}

func errorCode(err error) string {
	if api, ok := errors.AsType[smithy.APIError](err); ok {
		return api.ErrorCode()
	}
	return ""
}
