package main

import (
	"fmt"
	"sync"
	"testing"

	"dpnic/core/policy"
)

func TestPricesThatAreSetInParallelAreAllKept(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	for round := 1; round <= 20; round++ {
		var both sync.WaitGroup
		for _, flag := range []string{"--create", "--renew"} {
			both.Go(func() { sh.ok(fmt.Sprintf("prices set dp.ua %s %d.00", flag, round)) })
		}
		both.Wait()
		got, want := asJSON[[]map[string]string](sh, "prices list")[0], fmt.Sprintf("%d.00", round)
		if got["zone"] != "dp.ua" || got["create"] != want || got["renew"] != want || got["restore"] != "300.00" {
			t.Fatalf("round %d left %v", round, got)
		}
	}
}
