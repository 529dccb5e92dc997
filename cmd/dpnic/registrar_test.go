package main

import (
	"strings"
	"testing"

	"dpnic/core/policy"
	"dpnic/core/registry"
)

func TestAFailureIsOneLineAndANonZeroExit(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	for line, says := range map[string]string{
		"registar list":                                      "did you mean 'dpnic registrar'",
		"run everything":                                     "no command",
		"registrar show":                                     "write 'dpnic registrar show ID'",
		"registrar show dp.nobody":                           "no registrar dp.nobody",
		"registrar list --jsno":                              "unknown flag",
		"registrar add dp.gamma":                             "email",
		"registrar add dp.alpha --email a@b.example":         "already",
		"registrar set dp.alpha":                             "nothing to change",
		"registrar set dp.alpha --contract-until 31.12.2030": "--contract-until",
		"registrar set dp.alpha --rate-limit -1":             "rate limit",
		"registrar set dp.alpha --proxy-template nonsense":   "not a proxy template",
		"registrar deposit dp.alpha 1,50 --ref a":            "not an amount",
		"registrar deposit dp.alpha 0 --ref a":               "above 0.00",
		"prices set com.ua --create 1":                       "not a zone of this registry",
	} {
		sh.fails(says, line)
	}
	shell{t: t, dir: t.TempDir()}.fails("no registry", "registrar list")
}

func TestSetChangesOnlyWhatItNames(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	sh.ok("registrar set ALPHA-MNT --rate-limit 0 --max-sessions 7 --accept-encoded-mail --auto-block --contract-until 2040-01-31 --proxy-template %%@alpha.example")
	sh.ok("registrar set dp.alpha --auto-block=false --gateway 192.0.2.9/29,2001:db8::1")
	shown := sh.ok("registrar show dp.alpha")
	contains(t, shown, "rate-limit: 0", "max-sessions: 7", "encoded-mail: yes", "contract: ALPHA-1", "contract-until: 2040-01-31",
		"proxy-template: %%@alpha.example", "gateway: 192.0.2.8/29 gateway: 2001:db8::1/128", "passwords: 1", "balance: 10000.00")
	if strings.Contains(shown, "auto-block") {
		t.Errorf("the switch is still on:\n%s", shown)
	}
	if listed := sh.ok("registrar list --json"); strings.Contains(listed, "argon2") || !strings.Contains(listed, `"balance": "10000.00"`) {
		t.Errorf("the listing should show balances and no hashes:\n%s", listed)
	}
}

func TestARegistrarWithoutAPasswordNeedsTheOperatorsWord(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	const add = "registrar add dp.gamma --email noc@gamma.example --no-password --sender robot@gamma.example"
	sh.fails("--own-domain", add)
	sh.ok(add + " --own-domain")
	contains(t, sh.ok("registrar set dp.gamma --new-password"), "not shown again")
	sh.stdin = "Second-one\r\n"
	sh.ok("registrar set dp.gamma --password-file - --keep-passwords")
	contains(t, sh.ok("registrar show dp.gamma"), "passwords: 2", "balance: 0.00")
}

func TestADepositIsEnteredOnce(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	contains(t, sh.ok("registrar deposit dp.alpha 500.00 --ref PO-1"), "10500.00")
	sh.fails("was used on", "registrar deposit dp.alpha 500.00 --ref po-1")
	if s := asJSON[wholeStatement](sh, "registrar statement dp.alpha"); len(s.Entries) != 2 || s.Closing != 10500_00 {
		t.Errorf("the statement is %+v", s)
	}
	contains(t, sh.ok("registrar statement dp.alpha --from 2999-01-01"), "Opening balance: 10500.00")
}

func TestPricesChangeOneAtATime(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	sh.ok("prices set dp.ua --renew 90.5")
	contains(t, sh.ok("prices list"), "dp.ua 100.00 90.50 300.00")
}

func TestAStopListFileIsTakenWholeOrNotAtAll(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	sh.fails("line 2", "stoplist add --file", sh.file("one.dp.ua\ntwo.com.ua\n"))
	contains(t, sh.ok("stoplist add one.dp.ua --file", sh.file("\ufeff# Towns\r\nДніпро.dp.ua # the city\r\n\r\nONE.dp.ua.")), "2 of 3")
	sh.ok("stoplist remove one.dp.ua")
	if stops := asJSON[[]registry.Stop](sh, "stoplist list"); len(stops) != 1 || stops[0].Name.Unicode() != "дніпро.dp.ua" {
		t.Errorf("the list is %v", stops)
	}
}
