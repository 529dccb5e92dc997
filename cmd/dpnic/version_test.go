package main

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestTheVersionNamesTheBuildAndNeedsNoRegistry(t *testing.T) {
	contains(t, shell{t: t}.ok("--version"), "dpnic version ", runtime.Version())
}

func TestTheVersionTakesTheStampBeforeWhatGoRecorded(t *testing.T) {
	const unset = "$unset"
	recorded := []debug.BuildSetting{{Key: "vcs.revision", Value: "0123456789abcdef0123"}, {Key: "vcs.modified", Value: "true"}}
	for _, c := range []struct {
		settings    []debug.BuildSetting
		stamp, want string
	}{
		{recorded, unset, "v1.2.0, commit 0123456789ab with changes, built with go1.26.0"},
		{recorded, "fedcba9876543210", "v1.2.0, commit fedcba987654, built with go1.26.0"},
		{nil, "fedcba9876543210+", "v1.2.0, commit fedcba987654 with changes, built with go1.26.0"},
		{nil, unset, "v1.2.0, built with go1.26.0"},
	} {
		info := &debug.BuildInfo{GoVersion: "go1.26.0", Main: debug.Module{Version: "v1.2.0"}, Settings: c.settings}
		if got := describeBuild(info, c.stamp, t.TempDir()); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
