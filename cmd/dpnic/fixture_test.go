package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/fixture"
)

// On a busy machine, progress would join the one line that a failure prints.
func init() { progressEvery = time.Hour }

// shell runs command lines against one data folder, if it has one.
type shell struct {
	t     *testing.T
	dir   string
	stdin string
}

func newDemo(t *testing.T, profile policy.ProfileName) shell {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "demo")
	if _, err := local.SetUpDemo(t.Context(), dir, profile); err != nil {
		t.Fatal(err)
	}
	return shell{t: t, dir: dir}
}

// try splits a line at spaces, and adds more as they are.
func (sh shell) try(line string, more ...string) (code int, stdout, stderr string) {
	var out, errs bytes.Buffer
	args := append(strings.Fields(line), more...)
	if sh.dir != "" {
		args = append(args, "--data", sh.dir)
	}
	code = run(sh.t.Context(), args, strings.NewReader(sh.stdin), &out, &errs)
	return code, out.String(), errs.String()
}

func (sh shell) ok(line string, more ...string) string {
	sh.t.Helper()
	code, stdout, stderr := sh.try(line, more...)
	if code != 0 {
		sh.t.Fatalf("%s: exit %d: %s", line, code, stderr)
	}
	return stdout
}

// fails asserts a non-zero exit and one line that says why.
func (sh shell) fails(says, line string, more ...string) {
	sh.t.Helper()
	code, _, stderr := sh.try(line, more...)
	if code == 0 || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, says) {
		sh.t.Errorf("%s: exit %d with %q, want one line that says %q", line, code, stderr, says)
	}
}

func (sh shell) file(content string) string {
	sh.t.Helper()
	path := filepath.Join(sh.t.TempDir(), "input")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		sh.t.Fatal(err)
	}
	return path
}

func asJSON[T any](sh shell, line string) T {
	sh.t.Helper()
	var value T
	if err := json.Unmarshal([]byte(sh.ok(line+" --json")), &value); err != nil {
		sh.t.Fatal(err)
	}
	return value
}

// contains asserts that text holds each part, however the parts are padded.
func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

// inside acts on the registry as its registrars' interfaces would.
func (sh shell) inside(act func(*local.Registry) error) {
	sh.t.Helper()
	r, err := local.Open(sh.t.Context(), sh.dir, nil)
	if err != nil {
		sh.t.Fatal(err)
	}
	if err := errors.Join(act(r), r.Close()); err != nil {
		sh.t.Fatal(err)
	}
}

// register gives dp.alpha domains with the contact alpha, the auth code
// testbed.Code and the name server ns.example.net.
func (sh shell) register(domains ...names.Domain) {
	sh.t.Helper()
	sh.inside(func(r *local.Registry) error {
		fx := fixture.Fixture{Registry: r.Registry, T: sh.t, Store: r.Store}
		for _, name := range domains {
			fx.NewDomain(fixture.Alpha, name, "ns.example.net")
		}
		return nil
	})
}

func lacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q is in:\n%s", part, text)
		}
	}
}
