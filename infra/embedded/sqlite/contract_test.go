package sqlite_test

import (
	"testing"

	"dpnic/core/store"
	"dpnic/infra/testing/sqlitetest"
	"dpnic/infra/testing/storetest"
)

func TestContract(t *testing.T) {
	storetest.Run(t, func(t *testing.T) store.Store { return sqlitetest.New(t) })
}
