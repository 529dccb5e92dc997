package memory_test

import (
	"testing"

	"dpnic/core/blob"
	"dpnic/core/blob/blobtest"
	"dpnic/core/store"
	"dpnic/core/store/storetest"
	"dpnic/infra/simulation/memory"
)

func TestStoreKeepsTheContract(t *testing.T) {
	storetest.Run(t, func(*testing.T) store.Store { return &memory.Store{} })
}

func TestBlobsKeepTheContract(t *testing.T) {
	blobtest.Run(t, func(*testing.T) blob.Store { return &memory.Blobs{} })
}
