package runner

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/aws/aws-lambda-go/events"
	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodbstreams"
	"github.com/aws/aws-sdk-go-v2/service/dynamodbstreams/types"

	"dpnic/localstack/template"
)

const (
	defaultBatchSize = 100 // Lambda's
	// relistEvery is how soon a new shard is found.
	relistEvery = 10 * time.Second
	// failurePause keeps a stopped emulator from flooding the log.
	failurePause = 5 * time.Second
)

// DeliverStreams plays each stream mapping until ctx ends. It starts at the
// stream's beginning: a record only wakes a worker, so a repeat does no harm.
func (r *Runner) DeliverStreams(ctx context.Context) error {
	return r.each(ctx, template.StreamEvent, func(ctx context.Context, function string, e template.Event) error {
		filter, err := FilterOf(e.Properties.Mapping)
		if err != nil {
			return fmt.Errorf("%s: %w", function, err)
		}
		p := poller{
			delivery: delivery{r, e.Properties.Mapping, function}, filter: filter,
			client: dynamodbstreams.NewFromConfig(r.SDK), reached: map[string]*string{},
		}
		for pause := time.Duration(0); sleep(ctx, pause); {
			pause = r.Pause
			if err := p.poll(ctx); err != nil && ctx.Err() == nil {
				r.Log.Error("a stream is not being delivered", "function", function, "error", err)
				pause = failurePause
			}
		}
		return nil
	})
}

// poller follows a stream for one mapping.
type poller struct {
	delivery
	filter Filter
	client *dynamodbstreams.Client

	arn     *string
	shards  []types.Shard
	listed  time.Time
	reached map[string]*string // the last sequence number dealt with, by shard
}

func (p *poller) poll(ctx context.Context) error {
	if time.Since(p.listed) > relistEvery {
		if err := p.list(ctx); err != nil {
			return err
		}
	}
	for _, shard := range p.shards {
		if err := p.read(ctx, aws.ToString(shard.ShardId)); err != nil {
			return err
		}
	}
	return nil
}

func (p *poller) list(ctx context.Context) error {
	table, err := dynamodb.NewFromConfig(p.SDK).DescribeTable(ctx, &dynamodb.DescribeTableInput{TableName: new(p.Stream.Name())})
	if err != nil {
		return err
	}
	p.arn, p.shards = table.Table.LatestStreamArn, nil
	for in := (dynamodbstreams.DescribeStreamInput{StreamArn: p.arn}); ; {
		out, err := p.client.DescribeStream(ctx, &in)
		if err != nil {
			return err
		}
		p.shards = append(p.shards, out.StreamDescription.Shards...)
		if in.ExclusiveStartShardId = out.StreamDescription.LastEvaluatedShardId; in.ExclusiveStartShardId == nil {
			p.listed = time.Now()
			return nil
		}
	}
}

// read delivers a shard's new records. It takes a new iterator for each page:
// moto undoes a failed transaction by replacing the shard, and older iterators
// then never see another record.
func (p *poller) read(ctx context.Context, shard string) error {
	for {
		in := dynamodbstreams.GetShardIteratorInput{StreamArn: p.arn, ShardId: &shard, ShardIteratorType: types.ShardIteratorTypeTrimHorizon}
		if in.SequenceNumber = p.reached[shard]; in.SequenceNumber != nil {
			in.ShardIteratorType = types.ShardIteratorTypeAfterSequenceNumber
		}
		at, err := p.client.GetShardIterator(ctx, &in)
		if err != nil {
			return err
		}
		page, err := p.client.GetRecords(ctx, &dynamodbstreams.GetRecordsInput{ShardIterator: at.ShardIterator, Limit: new(cmp.Or(p.BatchSize, defaultBatchSize))})
		if err != nil || len(page.Records) == 0 {
			return err
		}
		var batch []events.DynamoDBEventRecord
		for _, r := range page.Records {
			record := p.event(r)
			if passes, err := p.filter.Passes(record); err != nil {
				return err
			} else if passes {
				batch = append(batch, record)
			}
		}
		if err := p.deliver(ctx, shard, batch); err != nil {
			return err
		}
		p.reached[shard] = page.Records[len(page.Records)-1].Dynamodb.SequenceNumber
	}
}

// event is a record as Lambda presents it. The registry's stream carries only keys, which are strings.
func (p *poller) event(r types.Record) events.DynamoDBEventRecord {
	keys := map[string]events.DynamoDBAttributeValue{}
	for name, value := range r.Dynamodb.Keys {
		if s, ok := value.(*types.AttributeValueMemberS); ok {
			keys[name] = events.NewStringAttribute(s.Value)
		}
	}
	return events.DynamoDBEventRecord{
		AWSRegion: aws.ToString(r.AwsRegion), EventID: aws.ToString(r.EventID), EventName: string(r.EventName),
		EventSource: aws.ToString(r.EventSource), EventVersion: aws.ToString(r.EventVersion), EventSourceArn: aws.ToString(p.arn),
		Change: events.DynamoDBStreamRecord{
			ApproximateCreationDateTime: events.SecondsEpochTime{Time: aws.ToTime(r.Dynamodb.ApproximateCreationDateTime)},
			Keys:                        keys, SequenceNumber: aws.ToString(r.Dynamodb.SequenceNumber),
			SizeBytes: aws.ToInt64(r.Dynamodb.SizeBytes), StreamViewType: string(r.Dynamodb.StreamViewType),
		},
	}
}
