//go:build aws

package registry_test

import (
	"testing"

	"dpnic/core/policy"
	"dpnic/infra/testing/awstest"
	"dpnic/infra/testing/fixture"
)

func TestTheLargestModifyFitsOneDynamoDBTransaction(t *testing.T) {
	swapEverything(registryFixture{fixture.On(t, policy.DPUA, awstest.Store(t)), t})
}
