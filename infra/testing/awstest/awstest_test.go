//go:build aws

package awstest_test

import (
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/sesv2"
	"github.com/aws/aws-sdk-go-v2/service/sesv2/types"
	"github.com/google/go-cmp/cmp"

	"dpnic/core/store"
	"dpnic/infra/testing/awstest"
)

func TestTablesAndBucketsEndWithTheirTest(t *testing.T) {
	cfg := awstest.Config(t)
	var table, bucket string
	t.Run("owner", func(t *testing.T) {
		table, bucket = awstest.Tables(t)[store.Names], awstest.Bucket(t)
		in := &s3.PutObjectInput{Bucket: &bucket, Key: new("a/b"), Body: strings.NewReader("text")}
		if _, err := s3.NewFromConfig(cfg).PutObject(t.Context(), in); err != nil {
			t.Fatal(err)
		}
	})
	if _, err := dynamodb.NewFromConfig(cfg).DescribeTable(t.Context(), &dynamodb.DescribeTableInput{TableName: &table}); err == nil {
		t.Error("the table is still there")
	}
	if _, err := s3.NewFromConfig(cfg).HeadBucket(t.Context(), &s3.HeadBucketInput{Bucket: &bucket}); err == nil {
		t.Error("the bucket is still there")
	}
}

func TestOnlyAcceptedMailIsRecorded(t *testing.T) {
	client := sesv2.NewFromConfig(awstest.Config(t))
	send := func(from string) ([]byte, error) {
		raw := []byte("From: " + from + "\r\nTo: noc@alpha.example\r\nSubject: Hello\r\n\r\nText\r\n")
		_, err := client.SendEmail(t.Context(), &sesv2.SendEmailInput{
			FromEmailAddress: &from,
			Destination:      &types.Destination{ToAddresses: []string{"noc@alpha.example"}},
			Content:          &types.EmailContent{Raw: &types.RawMessage{Data: raw}},
		})
		return raw, err
	}
	if _, err := send("robot@unverified.example"); err == nil {
		t.Error("an unverified sender was accepted")
	}
	awstest.VerifySender(t, "registry.example")
	awstest.VerifySender(t, "registry.example") // Another test may have done it.
	raw, err := send("robot@registry.example")
	if err != nil {
		t.Fatal(err)
	}
	want := []awstest.Mail{{From: "robot@registry.example", To: []string{"noc@alpha.example"}, Raw: raw}}
	if diff := cmp.Diff(want, awstest.SentMail(t)); diff != "" {
		t.Errorf("sent mail (-want +got):\n%s", diff)
	}
}

func TestSetenvOverridesTheDevelopersSettings(t *testing.T) {
	t.Setenv("AWS_PROFILE", "no-such-profile")
	awstest.Setenv(t)
	cfg, err := config.LoadDefaultConfig(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if got, want := aws.ToString(cfg.BaseEndpoint), *awstest.Config(t).BaseEndpoint; got != want {
		t.Errorf("endpoint %q, want %q", got, want)
	}
}
