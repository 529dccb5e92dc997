package autodbm_test

import (
	"testing"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

func TestAddRegistersADomainAndBillsIt(t *testing.T) {
	g := newFixture(t)
	m := g.request(alpha, "ADD Lypa.dp.ua", lypaFields+codeLine+
		"billing-c: ALPHA-DPNIC\nnserver: ns.lypa.dp.ua 192.0.2.1\nnserver: ns.example.net 192.0.2.2\ndescr: a shop\n")
	g.golden("domain-add", g.send(m.with("Reply-To", "elsewhere@office.example")))
	g.same(fixture.Funds-fixture.CreatePrice, g.Money(alpha))
	g.same(fixture.Code, g.Stored(lypa).Auth)

	history, err := store.Collect(g.History(t.Context(), model.System, model.KindDomain, string(lypa)))
	g.Must(err)
	if len(history) != 1 || history[0].Channel != model.ChannelMail || history[0].Reference != "<1@office.example>" {
		t.Errorf("the history does not name the mail: %+v", history)
	}
}

func TestAddTakesAnIDNAsAnALabel(t *testing.T) {
	g := newFixture(t)
	add := func(name string) mail { return g.request(alpha, "ADD "+name, lypaFields).replacing(string(lypa), name) }
	g.errs(add("липа.dp.ua"), "write it as xn--80apir.dp.ua")
	g.succeeds(add("xn--80apir.dp.ua"), "DOMAIN CREATED: xn--80apir.dp.ua (ROID #D")
}

func TestModifySetsTheListedLocksAndLeavesTheFlags(t *testing.T) {
	g := newFixture(t)
	g.NewDomain(alpha, lypa)
	for _, step := range []struct {
		fields string
		want   model.Statuses
	}{
		{"status: clientTransferProhibited\nignore: YES\nautorenew: yes\n", model.Statuses{model.ClientAutoRenew, model.ClientHold, model.ClientTransferProhibited}},
		{"", model.Statuses{model.ClientAutoRenew, model.ClientHold, model.ClientTransferProhibited}},
		{"status: clientDeleteProhibited\nstatus: clientUpdateProhibited\n", model.Statuses{model.ClientAutoRenew, model.ClientDeleteProhibited, model.ClientHold, model.ClientUpdateProhibited}},
		{"status: NONE\n", model.Statuses{model.ClientAutoRenew, model.ClientHold}},
		{"ignore: NO\n", model.Statuses{model.ClientAutoRenew}},
		{"autorenew: NO\n", nil},
	} {
		g.succeeds(g.request(alpha, "MODIFY lypa.dp.ua", lypaFields+step.fields), "DOMAIN CHANGED: lypa.dp.ua (ROID #D")
		g.same(step.want, g.Stored(lypa).Statuses)
	}
}

func TestModifyClearsWhatItLeavesOut(t *testing.T) {
	g := newFixture(t)
	g.NewDomain(alpha, lypa, "ns.example.net")
	g.NewContact(alpha, "olha")
	result := g.succeeds(g.request(alpha, "MODIFY lypa.dp.ua", lypaLine+"admin-c: olha\nadmin-c: alpha\ntech-c: alpha\n"), "DOMAIN CHANGED")
	g.says(result, "olha, has replaced alpha as the owner")
	if d := g.Stored(lypa); d.Auth != "" || len(d.NameServers) > 0 || d.Registrant != "olha" {
		t.Errorf("stored %+v", d)
	}
}

func TestAMistypedFieldDoesNotWipeADelegation(t *testing.T) {
	g := newFixture(t)
	g.NewDomain(alpha, lypa, "ns.example.net")
	g.errs(g.request(alpha, "MODIFY lypa.dp.ua", lypaFields+"nservr: ns.example.net\n"), `line 4: "nservr" is not a field`)
}

func TestRenewWithAnExpiryCannotRunTwice(t *testing.T) {
	g := newFixture(t)
	g.NewDomain(alpha, lypa)
	renew := func(fields string) mail { return g.request(alpha, "RENEW lypa.dp.ua", lypaLine+fields) }
	g.succeeds(renew("expires: 2028-01-15\n"), "DOMAIN RENEWED: lypa.dp.ua (ROID #D")
	g.fails(renew("expires: 2028-01-15\n"), "expires on 2029-01-15")
	g.succeeds(renew(""), "DOMAIN RENEWED")
	g.same(calendar.Date("2030-01-15"), calendar.DateOf(g.Stored(lypa).Expires))
	g.same(fixture.Funds-fixture.CreatePrice-2*fixture.RenewPrice, g.Money(alpha))
}

func TestDeleteUnlinksHostsAndRestoreBringsTheDomainBack(t *testing.T) {
	g := newFixture(t)
	g.NewDomain(alpha, lypa, "ns.lypa.dp.ua 192.0.2.1")
	g.NewDomain(beta, "klen.dp.ua", "ns.lypa.dp.ua")
	g.succeeds(g.request(alpha, "DELETE lypa.dp.ua", lypaLine),
		"DOMAIN DELETED: lypa.dp.ua (ROID #D", "HOST UNLINKED: ns.lypa.dp.ua", "HOST UNLINKED: ns.lypa.dp.ua")
	g.same(model.InRedemption, g.Stored(lypa).Phase)

	g.succeeds(g.request(alpha, "RESTORE lypa.dp.ua", lypaLine), "DOMAIN RESTORED: lypa.dp.ua (ROID #D")
	g.same(model.Registered, g.Stored(lypa).Phase)
	g.same(fixture.Funds-fixture.CreatePrice-fixture.RestorePrice, g.Money(alpha))
}

func TestDomainInfoNeedsTheCodeOfAnotherRegistrar(t *testing.T) {
	g := newFixture(t)
	g.NewDomain(alpha, lypa, "ns.lypa.dp.ua 192.0.2.1", "ns.example.net")
	g.golden("domain-info", g.send(g.request(beta, "INFO lypa.dp.ua", lypaLine+codeLine)))
	g.succeeds(g.request(alpha, "INFO lypa.dp.ua", lypaLine), "DOMAIN INFO: lypa.dp.ua (ROID #D")
	g.fails(g.request(beta, "INFO lypa.dp.ua", lypaLine), "add its auth code")
	g.fails(g.request(beta, "INFO lypa.dp.ua", lypaLine+"auth: guess\n"), "is wrong")
}

func TestATransferIsRequestedQueriedAndEnded(t *testing.T) {
	for _, c := range []struct {
		request, end string
		by, sponsor  names.Registrar
		state        model.TransferState
		billed       model.Money
	}{
		{"TRANSFER", "TRANSFER APPROVE", alpha, beta, model.ClientApproved, fixture.RenewPrice},
		{"TRANSFER REQUEST", "TRANSFER REJECT", alpha, alpha, model.ClientRejected, 0},
		{"TRANSFER REQUEST", "TRANSFER CANCEL", beta, alpha, model.ClientCancelled, 0},
	} {
		t.Run(c.end, func(t *testing.T) {
			g := newFixture(t)
			g.NewDomain(alpha, lypa)
			g.NewRegistrar("dp.gamma")
			query := func(id names.Registrar, fields string) mail {
				return g.request(id, "TRANSFER QUERY lypa.dp.ua", lypaLine+fields)
			}
			const asked, answer = "DOMAIN TRANSFER REQUEST: lypa.dp.ua (ROID #D", "DOMAIN TRANSFER QUERY: lypa.dp.ua (ROID #D"

			letters := g.send(g.request(beta, c.request+" lypa.dp.ua", lypaLine+codeLine))
			g.expect(letters, "ACCEPTED: "+c.request+" lypa.dp.ua", asked, asked)
			g.same([]model.Email{sender, "noc@beta.example", "noc@alpha.example"}, []model.Email{letters[0].To, letters[1].To, letters[2].To})
			g.says(g.succeeds(query("dp.gamma", codeLine), answer), "pending")
			g.fails(query("dp.gamma", ""), "give its auth code")

			ended := "DOMAIN " + c.end + ": lypa.dp.ua (ROID #D"
			g.succeeds(g.request(c.by, c.end+" lypa.dp.ua", lypaLine), ended, ended)
			g.says(g.succeeds(query(beta, ""), answer), string(c.state))
			g.same(c.sponsor, g.Stored(lypa).Sponsor)
			g.same(fixture.Funds-c.billed, g.Money(beta))
		})
	}
}

func TestWhatDependsOnStoredObjectsIsAFailure(t *testing.T) {
	g := newFixture(t)
	g.NewDomain(alpha, lypa)
	g.NewContact(beta, "beta")
	klen := func(fields string) mail {
		return g.request(alpha, "ADD klen.dp.ua", lypaFields+fields).replacing("lypa", "klen")
	}
	g.fails(klen("registrant: nobody\n"), "nobody")
	g.fails(klen("registrant: beta\n"), "belongs to dp.beta")
	g.fails(klen("nserver: ns.klen.dp.ua\n"), "ns.klen.dp.ua")
	g.fails(g.request(alpha, "RENEW klen.dp.ua", "domain: klen.dp.ua\n"), "klen.dp.ua")
	g.fails(g.request(beta, "DELETE lypa.dp.ua", lypaLine), "belongs to dp.alpha")
	g.fails(g.request(beta, "TRANSFER lypa.dp.ua", lypaLine+"auth: guess\n"), "is wrong")
	g.fails(g.request(alpha, "TRANSFER APPROVE lypa.dp.ua", lypaLine), "no transfer")
	g.fails(g.request(alpha, "DELETE alpha", "contact: alpha\n"), "is linked")
	g.golden("failure", g.send(g.request(alpha, "ADD lypa.dp.ua", lypaFields)))
	g.SetMoney(alpha, fixture.CreatePrice-1)
	g.fails(klen(""), "100.00")
}

func TestAllErrorsComeInOneReplyBeforeTheWarnings(t *testing.T) {
	g := newFixture(t)
	m := g.request(alpha, "MODIFY lypa.dp.ua", "remarks: moved\n"+lypaLine+
		"admin-c: alpha\ntehc-c: alpha\n\nstatus: clientdeleteprohibited\nnserver: ns.lypa.dp.ua 127.0.0.1\nThank you\n")
	g.golden("error", g.send(m.with("Content-Transfer-Encoding", "quoted-printable")))
}
