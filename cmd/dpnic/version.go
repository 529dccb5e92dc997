package main

import (
	"cmp"
	"fmt"
	"runtime/debug"
)

// version describes this build by what the Go toolchain wrote into it.
func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "unknown"
	}
	return describeBuild(info)
}

func describeBuild(info *debug.BuildInfo) string {
	setting := map[string]string{}
	for _, s := range info.Settings {
		setting[s.Key] = s.Value
	}
	text := cmp.Or(info.Main.Version, "(devel)")
	if commit := setting["vcs.revision"]; commit != "" {
		text += fmt.Sprintf(", commit %.12s", commit)
	}
	if setting["vcs.modified"] == "true" {
		text += " with changes"
	}
	return text + ", built with " + info.GoVersion
}
