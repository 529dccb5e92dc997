package local_test

import (
	"errors"
	"testing"

	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/infra/embedded/local"
)

func TestAStoreThatANewerReleaseHasWrittenIsNotOpened(t *testing.T) {
	dir := t.TempDir()
	if _, err := local.SetUpDemo(t.Context(), dir, policy.DPUA); err != nil {
		t.Fatal(err)
	}
	r, err := local.Open(t.Context(), dir, nil)
	if err != nil {
		t.Fatal(err)
	}
	newer := store.Write{Key: store.FormatKey, Body: &store.Body{Version: 1, Format: store.Format + 1, Data: []byte("{}")}}
	if err := errors.Join(r.Store.Commit(t.Context(), newer), r.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := local.Open(t.Context(), dir, nil); !errors.Is(err, store.ErrNewerFormat) {
		t.Errorf("got %v, want ErrNewerFormat", err)
	}
}
