//go:build aws

package s3_test

import (
	"errors"
	"testing"

	awss3 "github.com/aws/aws-sdk-go-v2/service/s3"

	"dpnic/core/store/blob"
	"dpnic/infra/aws/s3"
	"dpnic/infra/testing/awstest"
	"dpnic/infra/testing/blobtest"
)

func TestContract(t *testing.T) {
	blobtest.Run(t, func(t *testing.T) blob.Store {
		return s3.New(awss3.NewFromConfig(awstest.Config(t)), awstest.Bucket(t))
	})
}

func TestAMissingBucketIsNotAMissingObject(t *testing.T) {
	_, err := s3.New(awss3.NewFromConfig(awstest.Config(t)), "no-such-bucket").Open(t.Context(), "a")
	if err == nil || errors.Is(err, blob.ErrNotFound) {
		t.Errorf("Open = %v", err)
	}
}
