package verify_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"dpnic/core/jobs/verify"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

func TestIncomingTransferRowsMatchPendingTransfers(t *testing.T) {
	b, ctx := fixture.New(t, policy.DPUA), t.Context()
	b.NewDomain(fixture.Alpha, "lypa.dp.ua")
	_, err := b.RequestTransfer(ctx, fixture.By(fixture.Beta), registry.TransferRequest{Name: "lypa.dp.ua", Auth: fixture.Code})
	b.Must(err)
	check := func() verify.Report {
		report, err := verify.Checker{Store: b.Store, Policy: b.Policy(), Pause: time.Nanosecond}.Run(ctx)
		b.Must(err)
		return report
	}
	if report := check(); !report.OK() {
		t.Fatal(report.Problems)
	}
	body, err := store.Encode(struct{}{})
	b.Must(err)
	b.Must(b.Store.Commit(ctx, store.Write{Key: store.IncomingTransferKey(fixture.Beta, "lypa.dp.ua"), Delete: true}, store.Write{Key: store.IncomingTransferKey(fixture.Alpha, "lypa.dp.ua"), Body: body}))
	if text := fmt.Sprint(check().Problems); !strings.Contains(text, "no row for the gaining registrar") || !strings.Contains(text, "no such transfer") {
		t.Error(text)
	}
}
