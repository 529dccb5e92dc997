package main

import (
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"dpnic/core/jobs/verify"
	"dpnic/core/model/calendar"
	"dpnic/core/policy"
	"dpnic/core/store"
	"dpnic/core/store/queue"
	"dpnic/infra/embedded/local"
)

func TestInitMakesARealRegistryOnce(t *testing.T) {
	sh := shell{t: t, dir: filepath.Join(t.TempDir(), "real")}
	const line = "init --zone town.example --source TOWN --registrar-prefix tn. --server-name epp.town.example --name-server "
	sh.fails("--name-server", line+"ns.town.example=nowhere")
	sh.fails("profile", line+"ns.example.net --profile com")
	sh.ok(line + "ns.town.example=192.0.2.53,2001:db8::53 --name-server ns.example.net --profile ua --why launch")
	sh.fails("already holds", line+"ns.example.net")
	sh.fails("not a demo", "clock advance 1d")
	lacks(t, sh.ok("clock show"), "ahead")
	sh.ok("registrar add tn.first --email noc@first.example")
	sh.ok("registrar certificate issue tn.first --out", t.TempDir())
	contains(t, sh.ok("run zone"), "town.example: serial")
	contains(t, sh.ok("history registry"), "registry TOWN", "why: launch + registry: made, with the profile ua")
	sh.ok("verify")
}

func TestVerifyFailsOnABalanceThatIsNotItsLedger(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	if report := asJSON[verify.Report](sh, "verify"); !report.OK() || len(report.Counts) == 0 {
		t.Errorf("a new demo gives %+v", report)
	}
	sh.inside(func(r *local.Registry) error {
		return r.Store.Commit(t.Context(), store.Write{Key: store.AccountKey("dp.beta"), If: store.Condition{Exists: true}, Add: 1})
	})
	code, stdout, stderr := sh.try("verify")
	if code == 0 {
		t.Error("it passed")
	}
	contains(t, stdout, "dp.beta", "10000.01")
	contains(t, stderr, "not consistent")
	if verdict(verify.Report{Inconclusive: 1}) == nil {
		t.Error("a check with no verdict passed")
	}
}

func TestAFailedTaskIsListedAndRetriedOnRecord(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	sh.inside(func(r *local.Registry) error {
		put, err := queue.Put(store.Inbox, "1", "task")
		if err != nil {
			return err
		}
		if err := r.Store.Commit(t.Context(), put); err != nil {
			return err
		}
		worker := queue.Worker[string]{Store: r.Store, Clock: r.Wall, Log: slog.New(slog.DiscardHandler), Queue: store.Inbox,
			Handle: func(context.Context, string) error { return errors.Join(errors.New("no luck"), queue.ErrGiveUp) }}
		_, err = worker.Drain(t.Context())
		return err
	})
	sh.fails("one of inbox", "queue retry letters")
	contains(t, sh.ok("queue retry inbox --dry-run"), "would go back to inbox: 1")
	contains(t, sh.ok("queue show"), "inbox 0 1", "no luck")
	contains(t, sh.ok("queue retry inbox --why mended"), "put back in inbox: 1")
	contains(t, sh.ok("queue show inbox --json"), `"waiting": 1, "failed": 0`)
	contains(t, sh.ok("log"), "why: mended + retry: inbox")
}

func TestATaskThatIsBackingOffIsShownAndWoken(t *testing.T) {
	sh, attempts := newDemo(t, policy.DPUA), 0
	drain := func(r *local.Registry) error {
		worker := queue.Worker[string]{Store: r.Store, Clock: calendar.NewManual(time.Unix(1e9, 0)), Queue: store.Outbox,
			Handle: func(context.Context, string) error { attempts++; return errors.New("relay down") }}
		_, err := worker.Drain(t.Context())
		return err
	}
	sh.inside(func(r *local.Registry) error {
		put, err := queue.Put(store.Outbox, store.StampAt(time.Unix(1e9-60, 0)).Unique(), "letter")
		return errors.Join(err, r.Store.Commit(t.Context(), put), drain(r))
	})
	contains(t, sh.ok("queue show"), "OLDEST LAST ERROR", "outbox 1 0 1", `"relay down"`)
	contains(t, sh.ok("queue show outbox --json"), `"oldest": "2001-09-09T01:45:40Z"`, `"lastError": "relay down"`, `"oldestAgeSeconds"`)
	contains(t, sh.ok("queue retry outbox"), "Tasks woken: 1")
	if sh.inside(drain); attempts != 2 {
		t.Errorf("%d attempts, want 2", attempts)
	}
}

func TestCompletionOffersWhatTheRegistryHolds(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	t.Setenv("DPNIC_DATA", sh.dir)
	for line, want := range map[string]string{
		"registrar show ":                      "dp.alpha dp.beta",
		"registrar certificate list dp.b":      "dp.beta",
		"registrar add --email a@b.example d":  "",
		"history registrar ":                   "dp.alpha dp.beta",
		"history c":                            "contact",
		"prices set --renew 1 d":               "dp.ua",
		"queue show o":                         "outbox",
		"domain list --registrar dp.a":         "dp.alpha",
		"domain status a.dp.ua --add serverH":  "serverHold",
		"registrar show --data /no/such/dir d": "",
	} {
		var out, errs strings.Builder
		run(t.Context(), strings.Split("__complete "+line, " "), nil, &out, &errs)
		if got, _, _ := strings.Cut(out.String(), ":"); strings.Join(strings.Fields(got), " ") != want {
			t.Errorf("%q completes to %q, want %q", line, got, want)
		}
	}
}
