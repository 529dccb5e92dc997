package runner

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/localstack/template"
)

// batchPointer is all that a failure queue is told of a stream's records.
type batchPointer struct {
	Shard  string `json:"shardId"`
	First  string `json:"startSequenceNumber"`
	Last   string `json:"endSequenceNumber"`
	Size   int    `json:"batchSize"`
	Stream string `json:"streamArn"`
}

var errReported = errors.New("the function reported them")

// delivery is one mapping's way to its function.
type delivery struct {
	*Runner
	template.Mapping
	function string
}

// deliver returns nil once each record is handled, or named in the failure queue.
func (d delivery) deliver(ctx context.Context, shard string, batch []events.DynamoDBEventRecord) error {
	for calls := 1; len(batch) > 0; calls++ {
		done, err := d.attempt(ctx, batch)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if batch = batch[done:]; len(batch) == 0 {
			break
		}
		d.Log.Error("stream records failed", "function", d.function, "records", len(batch), "call", calls, "error", cmp.Or(err, errReported))
		// Splitting a batch uses up no retry.
		if err != nil && d.BisectBatchOnFunctionError && len(batch) > 1 {
			if err := d.deliver(ctx, shard, batch[:len(batch)/2]); err != nil {
				return err
			}
			return d.deliver(ctx, shard, batch[len(batch)/2:])
		}
		// No limit, or -1, means retrying for as long as the stream keeps the record.
		if limit := d.MaximumRetryAttempts; limit != nil && *limit >= 0 && calls > *limit {
			f := failure{Batch: &batchPointer{
				Shard: shard, Stream: batch[0].EventSourceArn, Size: len(batch),
				First: batch[0].Change.SequenceNumber, Last: batch[len(batch)-1].Change.SequenceNumber,
			}}
			f.Context.Condition, f.Context.Calls = "RetryAttemptsExhausted", calls
			return d.giveUp(ctx, d.function, d.Retries, f)
		}
		if !sleep(ctx, d.Pause) {
			return ctx.Err()
		}
	}
	return nil
}

// attempt returns how many records come before the first that failed.
func (d delivery) attempt(ctx context.Context, batch []events.DynamoDBEventRecord) (done int, err error) {
	event, err := json.Marshal(events.DynamoDBEvent{Records: batch})
	if err != nil {
		return 0, err
	}
	answer, err := d.invoke(ctx, d.function, event)
	if err != nil {
		return 0, err
	}
	if !slices.Contains(d.FunctionResponseTypes, "ReportBatchItemFailures") {
		return len(batch), nil
	}
	var response events.DynamoDBEventResponse
	if err := json.Unmarshal(answer, &response); err != nil {
		return 0, fmt.Errorf("read the function's answer: %w", err)
	}
	done = len(batch)
	for _, failed := range response.BatchItemFailures {
		i := slices.IndexFunc(batch, func(r events.DynamoDBEventRecord) bool { return r.Change.SequenceNumber == failed.ItemIdentifier })
		if i < 0 {
			return 0, fmt.Errorf("the function reports %q, which is not in the batch", failed.ItemIdentifier)
		}
		done = min(done, i)
	}
	return done, nil
}
