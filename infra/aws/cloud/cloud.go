// Package cloud builds the registry on AWS: DynamoDB, S3 and SES v2.
package cloud

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	awss3 "github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/sesv2"

	"dpnic/core/store"
	"dpnic/core/store/blob"
	"dpnic/core/store/queue"
	"dpnic/infra/app"
	"dpnic/infra/aws/dynamo"
	"dpnic/infra/aws/s3"
	"dpnic/infra/aws/ses"
	"dpnic/infra/config"
)

// reorderWindow covers the difference between two messages' ways from SES to the
// inbox. SES promises no order.
const reorderWindow = 2 * time.Second

// Open returns the registry that lives in the given resources. It reports no metrics.
func Open(ctx context.Context, sdk aws.Config, res Resources, log *slog.Logger) (*app.App, error) {
	return open(ctx, sdk, res, log, nil)
}

func open(ctx context.Context, sdk aws.Config, res Resources, log *slog.Logger, metrics app.Metrics) (*app.App, error) {
	c, err := readConfig(ctx, Bucket(sdk, res.ConfigBucket), res.ConfigKey)
	if err != nil {
		return nil, fmt.Errorf("s3://%s/%s: %w", res.ConfigBucket, res.ConfigKey, err)
	}
	tables := Store(sdk, res.Tables)
	switch err := store.CheckSetUp(ctx, tables); {
	case errors.Is(err, store.ErrNotSetUp):
		return nil, fmt.Errorf("the table %s: %w; restore the tables from a backup, or to start afresh or import an export, run 'dpnic init --stack %s'",
			res.Tables[store.Records], err, cmp.Or(res.Stack, "NAME"))
	case err != nil:
		return nil, err
	}
	return app.New(app.Parts{
		Config:        c,
		Store:         tables,
		MailBlobs:     Bucket(sdk, res.MailBucket),
		ZoneBlobs:     Bucket(sdk, res.ZoneBucket),
		Sender:        ses.New(sesv2.NewFromConfig(sdk), ses.WithConfigurationSet(res.ConfigurationSet)),
		Clock:         app.SystemClock{},
		Wall:          app.SystemClock{},
		ReorderWindow: reorderWindow,
		Sending:       queue.Limits{Parallel: c.Mail.ParallelSends, Pace: queue.NewPace(cmp.Or(c.Mail.SendRate, ses.DefaultRate))},
		Concurrent:    true,
		Log:           log,
		Metrics:       metrics,
	}), nil
}

// Store returns DynamoDB's tables as a store, whatever they hold.
func Store(sdk aws.Config, tables dynamo.Tables) store.Store {
	return dynamo.New(dynamodb.NewFromConfig(sdk), tables)
}

// Bucket returns an S3 bucket as an object store.
func Bucket(sdk aws.Config, name string) blob.Store {
	return s3.New(awss3.NewFromConfig(sdk, func(o *awss3.Options) {
		// An emulator has no host name for each bucket.
		o.UsePathStyle = o.BaseEndpoint != nil
		// An object that was put without a checksum is not worth a log line.
		o.DisableLogOutputChecksumValidationSkipped = true
	}), name)
}

func readConfig(ctx context.Context, bucket blob.Store, key blob.Key) (config.Config, error) {
	object, err := bucket.Open(ctx, key)
	if err != nil {
		return config.Config{}, err
	}
	defer func() { _ = object.Close() }()
	return config.Read(object)
}
