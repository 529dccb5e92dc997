// Package awstest connects tests to moto, an emulator of AWS. Such tests carry
// the build tag "aws" and run under .ci/with-moto, one package at a time (-p 1).
package awstest

import (
	"context"
	"crypto/rand"
	"os"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"dpnic/infra/aws/dynamo"
	"dpnic/localstack/emulator"
)

// Config returns a configuration whose clients reach moto and nothing else.
// It is not loaded, so it consults no profile, variable or metadata service.
func Config(t testing.TB) aws.Config {
	t.Helper()
	return emulator.Config(proxyFor(t).url)
}

// Setenv makes the SDK's default configuration equal to Config, for code and
// child processes that load their own. The test cannot be parallel.
func Setenv(t testing.TB) {
	t.Helper()
	// A developer's profile or AWS_ENDPOINT_URL_S3 would win over the settings below.
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "") // This arranges for it to be restored.
			if err := os.Unsetenv(name); err != nil {
				t.Fatal(err)
			}
		}
	}
	for name, value := range emulator.Variables(proxyFor(t).url, emulator.Dummy) {
		t.Setenv(name, value)
	}
	t.Setenv("AWS_CONFIG_FILE", os.DevNull)
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", os.DevNull)
}

// Store returns a store on new tables.
func Store(t testing.TB) *dynamo.Store {
	t.Helper()
	return dynamo.New(dynamodb.NewFromConfig(Config(t)), Tables(t))
}

// Tables creates the store's tables, and drops them when the test ends.
func Tables(t testing.TB) dynamo.Tables {
	t.Helper()
	client := dynamodb.NewFromConfig(Config(t))
	tables := dynamo.TablesNamed(uniqueName())
	if err := dynamo.CreateTables(t.Context(), client, tables); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		for _, name := range tables {
			if _, err := client.DeleteTable(context.Background(), &dynamodb.DeleteTableInput{TableName: &name}); err != nil {
				t.Errorf("drop table %s: %v", name, err)
			}
		}
	})
	return tables
}

// Bucket creates an S3 bucket, and removes it with its objects when the test ends.
func Bucket(t testing.TB) string {
	t.Helper()
	client := s3.NewFromConfig(Config(t))
	name := uniqueName()
	if _, err := client.CreateBucket(t.Context(), &s3.CreateBucketInput{Bucket: &name}); err != nil {
		t.Fatalf("create bucket %s: %v", name, err)
	}
	t.Cleanup(func() {
		if err := removeBucket(context.Background(), client, name); err != nil {
			t.Errorf("remove bucket %s: %v", name, err)
		}
	})
	return name
}

func removeBucket(ctx context.Context, client *s3.Client, name string) error {
	pages := s3.NewListObjectsV2Paginator(client, &s3.ListObjectsV2Input{Bucket: &name})
	for pages.HasMorePages() {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return err
		}
		for _, object := range page.Contents {
			if _, err := client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &name, Key: object.Key}); err != nil {
				return err
			}
		}
	}
	_, err := client.DeleteBucket(ctx, &s3.DeleteBucketInput{Bucket: &name})
	return err
}

func uniqueName() string { return "test-" + strings.ToLower(rand.Text()) }
