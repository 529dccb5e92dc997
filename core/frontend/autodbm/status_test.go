package autodbm_test

import (
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/core/policy"
)

// statusTable is DP.UA §4. The letters are Renew, Modify, Transfer, Delete and
// U for restore, which only a deleted domain can take.
var statusTable = []struct {
	status  model.Status
	inDNS   bool
	allowed string
}{
	{model.OK, true, "RMTD"},
	{model.Inactive, false, "RMTD"},
	{model.GracePeriod, true, "RMT"},
	{model.RedemptionPeriod, false, "U"},
	{model.PendingDelete, false, ""},
	{model.ClientHold, false, "RMTD"},
	{model.ServerHold, false, "RMTD"},
	{model.ClientTransferProhibited, true, "RMD"},
	{model.ClientUpdateProhibited, true, "RTD"},
	{model.ClientAutoRenew, true, "RMTD"},
	{model.ClientDeleteProhibited, true, "RMT"},
	{model.ServerTransferProhibited, true, "RMD"},
	{model.ServerUpdateProhibited, true, "RTD"},
	{model.ServerRenewProhibited, true, "RMTD"},
	{model.ServerDeleteProhibited, true, "RMT"},
	{model.PendingTransfer, true, ""},
}

// withStatus returns a fixture in which lypa.dp.ua has a status.
func withStatus(t *testing.T, s model.Status) *robotFixture {
	t.Helper()
	g := newFixture(t)
	if s == model.Inactive {
		g.NewDomain(alpha, lypa)
	} else {
		g.NewDomain(alpha, lypa, "ns.example.net")
	}
	g.same(model.Statuses{s}, g.PlantStatus(lypa, s).StatusesAt(g.Time.Now()))
	return g
}

func TestEveryCellOfTheStatusTable(t *testing.T) {
	for _, row := range statusTable {
		for _, op := range []struct{ letter, name, fields, result string }{
			{"R", "RENEW", lypaLine, "DOMAIN RENEWED"},
			{"M", "MODIFY", lypaFields + "nserver: ns.example.org\n", "DOMAIN CHANGED"},
			{"T", "TRANSFER", lypaLine + codeLine, "DOMAIN TRANSFER REQUEST"},
			{"D", "DELETE", lypaLine, "DOMAIN DELETED"},
			{"U", "RESTORE", lypaLine, "DOMAIN RESTORED"},
		} {
			t.Run(string(row.status)+"/"+op.name, func(t *testing.T) {
				t.Parallel()
				g := withStatus(t, row.status)
				by, results, cause := alpha, []string{op.result}, string(row.status)
				if op.letter == "T" {
					by, results = beta, append(results, op.result)
				}
				if op.letter == "U" && row.status != model.PendingDelete {
					cause = "not in redemptionPeriod"
				}
				if m := g.request(by, op.name+" lypa.dp.ua", op.fields); strings.Contains(row.allowed, op.letter) {
					g.succeeds(m, results...)
				} else {
					g.fails(m, cause)
				}
			})
		}
		t.Run(string(row.status)+"/DNS and INFO", func(t *testing.T) {
			t.Parallel()
			g := withStatus(t, row.status)
			d := g.Stored(lypa)
			inDNS := func(autoBlock bool) bool {
				return len(d.NameServers) > 0 && policy.Published(d, autoBlock, g.Time.Now())
			}
			g.same(row.inDNS, inDNS(false))
			g.same(row.inDNS && row.status != model.GracePeriod, inDNS(true))
			g.says(g.succeeds(g.request(alpha, "INFO lypa.dp.ua", lypaLine), "DOMAIN INFO"), string(row.status))
		})
	}
}

func TestALockedDomainTakesOnlyTheLiftingOfStatuses(t *testing.T) {
	g := withStatus(t, model.ClientUpdateProhibited)
	unlock := func(server string) mail {
		return g.request(alpha, "MODIFY lypa.dp.ua", lypaFields+codeLine+"status: NONE\nnserver: "+server+"\n")
	}
	g.fails(unlock("ns.example.org"), "also changes")
	g.succeeds(unlock("ns.example.net"), "DOMAIN CHANGED")
	g.same(model.Statuses{}, g.Stored(lypa).Statuses)
}
