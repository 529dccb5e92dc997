package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// serve starts "dpnic serve" and returns what it printed until it was ready, and a function that stops it.
func (sh shell) serve(flags string) (printed string, stop func()) {
	sh.t.Helper()
	ctx, cancel := context.WithCancel(sh.t.Context())
	out, in := io.Pipe()
	exit := make(chan int, 1)
	go func() {
		exit <- run(ctx, append(strings.Fields("serve --free-ports "+flags), "--data", sh.dir), nil, in, sh.t.Output())
		_ = in.Close()
	}()
	for lines := bufio.NewScanner(out); lines.Scan() && !strings.Contains(lines.Text(), "is running"); {
		printed += lines.Text() + "\n"
	}
	go func() { _, _ = io.Copy(io.Discard, out) }()
	return printed, func() {
		cancel()
		if code := <-exit; code != 0 {
			sh.t.Errorf("serve ended with %d", code)
		}
	}
}

func TestTheTourRegistersADomainOnceAndCommandsWorkBesideTheServer(t *testing.T) {
	sh := shell{t: t, dir: filepath.Join(t.TempDir(), "new")}
	printed, stop := sh.serve("--demo --tour")
	contains(t, printed, "[DPNIC] ACCEPTED: ADD first.dp.ua", "[DPNIC] DOMAIN CREATED: first.dp.ua (ROID #D", "mnt-by: dp.alpha", "NS ns2.example.net.", "A 192.0.2.1")
	if secret, err := os.ReadFile(filepath.Join(sh.dir, "demo", "dp.alpha", "password")); err != nil || strings.Contains(printed, string(secret)) {
		t.Errorf("the password was printed, or: %v", err)
	}
	contains(t, sh.ok("run zone"), "1 domains")
	stop()

	printed, stop = sh.serve("--demo --tour")
	defer stop()
	contains(t, printed, "domain: first.dp.ua")
	contains(t, sh.ok("registrar show dp.alpha"), "balance: 9900.00")
}
