//go:build aws

package bulk_test

import (
	"strings"
	"testing"

	"dpnic/infra/testing/awstest"
	"dpnic/infra/testing/fixture"
)

func TestAJobRunsOnDynamoDB(t *testing.T) {
	b := withDomains(fixture.On(t, "dpua", awstest.Store(t)), 26)
	b.expect(b.advance(b.confirmed(twoYears)), strings.Repeat("done ", 26), 26*160_00)
}
