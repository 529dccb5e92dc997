//go:build outside

package local_test

import (
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"

	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/localtest"
)

// run gives the program an empty home, so that no settings file redirects it.
func run(t *testing.T, input, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Env = []string{"LC_ALL=C.UTF-8", "HOME=" + t.TempDir(), "PATH=" + os.Getenv("PATH")}
	cmd.Stdin = strings.NewReader(input)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, out)
	}
	return string(out)
}

func TestSwaksRegistersWhatWhoisShowsAndBINDAccepts(t *testing.T) {
	d := localtest.Start(t, "")
	swaks := func(title, fields string) []localtest.Letter {
		r := d.Request(alpha, title, fields)
		run(t, r.Body, "swaks", "--server", d.At.SMTP, "--helo", "mail.alpha.example", "--from", r.From, "--to", localtest.Robot,
			"--header", "Subject: "+r.Subject, "--header", "Message-Id: "+r.ID, "--body", "-")
		return d.Replies(r)
	}
	localtest.Expect(t, swaks("ADD olha", localtest.ContactFields), "ACCEPTED", "CONTACT CREATED")
	localtest.Expect(t, swaks("ADD lypa.dp.ua", localtest.DomainFields("lypa.dp.ua")), "ACCEPTED", "DOMAIN CREATED: lypa.dp.ua")

	host, port, err := net.SplitHostPort(d.At.WHOIS)
	d.Must(err)
	if answer := run(t, "", "whois", "--no-recursion", "-h", host, "-p", port, "lypa.dp.ua"); !strings.Contains(answer, lypaInWHOIS) {
		t.Errorf("whois prints\n%s", answer)
	}

	d.Zone()
	// -q -D prints the zone as BIND understood it, and nothing else.
	loaded := run(t, "", "named-checkzone", "-i", "local", "-q", "-D", "-o", "-", "dp.ua", d.Path(local.ZonesDir, "dp.ua.zone"))
	localtest.ExpectDelegation(t, loaded, "lypa.dp.ua")
}
