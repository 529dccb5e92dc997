package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

// stamp is the commit's hash, with "+" after it if the source had changes.
// "git archive" writes it here, and the Makefile sets it through the linker.
var stamp = "$Format:%H$"

func init() { cobra.AddTemplateFunc("version", version) }

// offerVersion adds --version. The text is made only on demand, since that may run git.
func offerVersion(root *cobra.Command) {
	root.Version = "on demand"
	root.SetVersionTemplate("{{.Name}} version {{version}}\n")
}

// revision is a state of the source. Its commit is empty if it is unknown.
type revision struct {
	commit  string
	changed bool
}

func (r revision) String() string {
	if r.changed {
		return fmt.Sprintf("commit %.12s with changes", r.commit)
	}
	return fmt.Sprintf("commit %.12s", r.commit)
}

func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "unknown"
	}
	_, thisFile, _, _ := runtime.Caller(0)
	return describeBuild(info, stamp, filepath.Join(thisFile, "..", "..", ".."))
}

func describeBuild(info *debug.BuildInfo, stamp, source string) string {
	parts := []string{cmp.Or(info.Main.Version, "(devel)")}
	if built := recordedRevision(info, stamp); built.commit != "" {
		parts = append(parts, built.String())
	} else if now := checkedOutRevision(source); now.commit != "" {
		// Go records no commit for "go run", in a git worktree, or with
		// -buildvcs=false. The checkout may have moved on since the build.
		parts = append(parts, fmt.Sprintf("from %s, which is now at %s", source, now))
	}
	return strings.Join(append(parts, "built with "+info.GoVersion), ", ")
}

// recordedRevision prefers the stamp, since Go takes the commit of any
// repository that a worktree or an unpacked archive happens to lie in.
func recordedRevision(info *debug.BuildInfo, stamp string) (r revision) {
	if !strings.HasPrefix(stamp, "$") {
		r.commit, r.changed = strings.CutSuffix(stamp, "+")
		return r
	}
	for _, s := range info.Settings {
		switch s.Key {
		case "vcs.revision":
			r.commit = s.Value
		case "vcs.modified":
			r.changed = s.Value == "true"
		}
	}
	return r
}

// checkedOutRevision asks git about the root of a checkout.
func checkedOutRevision(root string) revision {
	// With -trimpath the path is relative, and names no folder.
	if _, err := os.Stat(filepath.Join(root, ".git")); err != nil || !filepath.IsAbs(root) {
		return revision{}
	}
	head, headErr := exec.Command("git", "-C", root, "rev-parse", "HEAD").Output()
	changes, err := exec.Command("git", "-C", root, "--no-optional-locks", "status", "--porcelain").Output()
	if headErr != nil || err != nil {
		return revision{}
	}
	return revision{strings.TrimSpace(string(head)), len(changes) > 0}
}
