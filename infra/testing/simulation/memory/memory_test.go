package memory_test

import (
	"testing"

	"dpnic/core/store"
	"dpnic/core/store/blob"
	"dpnic/infra/testing/blobtest"
	"dpnic/infra/testing/simulation/memory"
	"dpnic/infra/testing/storetest"
)

func TestStoreKeepsTheContract(t *testing.T) {
	storetest.Run(t, func(*testing.T) store.Store { return &memory.Store{} })
}

func TestBlobsKeepTheContract(t *testing.T) {
	blobtest.Run(t, func(*testing.T) blob.Store { return &memory.Blobs{} })
}
