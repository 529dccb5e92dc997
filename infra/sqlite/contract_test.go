package sqlite_test

import (
	"testing"

	"dpnic/core/store"
	"dpnic/core/store/storetest"
	"dpnic/infra/sqlite/sqlitetest"
)

func TestContract(t *testing.T) {
	storetest.Run(t, func(t *testing.T) store.Store { return sqlitetest.New(t) })
}
