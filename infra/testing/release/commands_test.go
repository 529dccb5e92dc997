//go:build outside

package release_test

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dpnic/infra/testing/process"
)

// help is what a command's --help offers.
type help struct {
	commands []string
	aliases  []string
	flags    map[string]flag
	// The numbers of arguments that must be given and that may be, and whether the last repeats.
	required, named int
	repeats         bool
}

// flag has no value if it is a switch. A value is a type, such as "int", or a name, such as "DIR".
type flag struct{ shorthand, value string }

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z][a-z-]*) `)
	flagLine    = regexp.MustCompile(`(?m)^  (?:-(\w), |    )--([a-z0-9-]+)(?: (\S+(?: \S+)*))?  `)
	typeName    = regexp.MustCompile(`^[a-z][A-Za-z0-9]*$`)
)

// helpOf fails if there is no such command: --help would show the nearest group's.
func helpOf(t *testing.T, b process.Binary, path []string) help {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), string(b), append(slices.Clone(path), "--help")...).Output()
	must(t, err)
	_, text, found := strings.Cut(string(out), strings.Join(append([]string{"\nUsage:\n  dpnic"}, path...), " "))
	if !found {
		t.Fatalf("there is no command %q", path)
	}
	usage, _, _ := strings.Cut(text, "\n")
	usage = strings.TrimSuffix(usage, " [flags]")
	h := help{flags: map[string]flag{}, named: len(strings.Fields(usage)), repeats: strings.Contains(usage, "...")}
	h.required = h.named - strings.Count(usage, "[")
	for section := range strings.SplitSeq(text, "\n\n") {
		switch title, body, _ := strings.Cut(section, ":\n"); {
		case title == "Aliases":
			h.aliases = strings.Split(strings.TrimSpace(body), ", ")
		case strings.HasSuffix(title, "Flags"):
			for _, m := range flagLine.FindAllStringSubmatch(section, -1) {
				h.flags[m[2]] = flag{m[1], m[3]}
			}
		case strings.HasSuffix(title, "Commands"):
			for _, m := range commandLine.FindAllStringSubmatch(section, -1) {
				h.commands = append(h.commands, m[1])
			}
		}
	}
	return h
}

// takes reports whether a flag's value is read. With --help, the command does not run.
func takes(t *testing.T, b process.Binary, path []string, name, value string) bool {
	return exec.CommandContext(t.Context(), string(b), append(slices.Clone(path), "--"+name+"="+value, "--help")...).Run() == nil
}

// samples tell the type of a flag whose help shows only a name. The first that it takes is its widest.
var samples = []string{"any=text", "1h", "1.5", "-7", "7"}

func TestEveryReleasedCommandAndFlagIsStillOffered(t *testing.T) {
	t.Parallel()
	eachRelease(t, func(t *testing.T, r release) {
		inherited := helpOf(t, r.binary, nil).flags
		var seen []string
		var walk func(path []string)
		walk = func(path []string) {
			command := strings.Join(append([]string{"dpnic"}, path...), " ")
			was, is := helpOf(t, r.binary, path), helpOf(t, today, path)
			if is.required > was.required || !is.repeats && (was.repeats || is.named < was.named) {
				t.Errorf("%s does not take the release's arguments", command)
			}
			for _, alias := range was.aliases {
				seen = append(seen, command+" as "+alias)
				if !slices.Contains(is.aliases, alias) {
					t.Errorf("%s has lost the name %q", command, alias)
				}
			}
			for name, old := range was.flags {
				seen = append(seen, command+" --"+name)
				now, offered := is.flags[name]
				switch {
				case !offered:
					t.Errorf("%s has lost --%s", command, name)
				case old.shorthand != "" && now.shorthand != old.shorthand,
					(old.value == "") != (now.value == ""),
					typeName.MatchString(old.value) && typeName.MatchString(now.value) && now.value != old.value:
					t.Errorf("%s --%s was %+v, and is %+v", command, name, old, now)
				case old.value != "" && (path == nil || inherited[name] != old):
					i := slices.IndexFunc(samples, func(value string) bool { return takes(t, r.binary, path, name, value) })
					if i < 0 {
						t.Errorf("the release's %s --%s takes none of the samples; add one", command, name)
					} else if !takes(t, today, path, name, samples[i]) {
						t.Errorf("%s --%s refuses %q, which the release takes", command, name, samples[i])
					}
				}
			}
			for _, name := range was.commands {
				walk(append(slices.Clone(path), name))
			}
		}
		walk(nil)

		// A help text that was misread would leave nothing to compare.
		for _, known := range []string{"dpnic --version", "dpnic registrar set --rate-limit", "dpnic registrar certificate issue --out",
			"dpnic verify --data", "dpnic registrar certificate as cert"} {
			if !slices.Contains(seen, known) {
				t.Errorf("the walk missed %s", known)
			}
		}
		t.Logf("compared %d flags and aliases", len(seen))
	})
}
