//go:build outside

package release_test

import (
	"context"
	"fmt"
	"os"
	"testing"

	"dpnic/infra/testing/process"
)

// releases lists the released commits, with the store format that each wrote.
// Add a row for each release, and remove none.
var releases = []release{
	{format: 1, commit: "fca231fc7e31e138113486afdee0c040b66bc254"},
}

type release struct {
	format int
	commit string
	binary process.Binary
}

var today process.Binary

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "dpnic-release-")
	if err == nil {
		defer func() { _ = os.RemoveAll(dir) }()
		err = buildAll(context.Background(), dir)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		_ = os.RemoveAll(dir)
		os.Exit(1)
	}
	m.Run()
}

func buildAll(ctx context.Context, dir string) (err error) {
	for i, r := range releases {
		own, err := os.MkdirTemp(dir, "")
		if err != nil {
			return err
		}
		if releases[i].binary, err = process.BuildCommit(ctx, r.commit, own); err != nil {
			return err
		}
	}
	today, err = process.Build(ctx, dir)
	return err
}

func eachRelease(t *testing.T, test func(*testing.T, release)) {
	for _, r := range releases {
		t.Run(r.commit[:7], func(t *testing.T) { test(t, r) })
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
