package main

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestTheVersionNamesTheBuildAndNeedsNoRegistry(t *testing.T) {
	contains(t, shell{t: t}.ok("--version"), "dpnic version ", runtime.Version())

	got := describeBuild(&debug.BuildInfo{GoVersion: "go1.26.0", Main: debug.Module{Version: "v1.2.0+dirty"}, Settings: []debug.BuildSetting{
		{Key: "vcs.revision", Value: "0123456789abcdef0123"}, {Key: "vcs.modified", Value: "true"},
	}})
	if want := "v1.2.0+dirty, commit 0123456789ab with changes, built with go1.26.0"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
