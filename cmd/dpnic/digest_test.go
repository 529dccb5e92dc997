package main

import (
	"strings"
	"testing"

	"dpnic/core/policy"
	"dpnic/infra/testing/localtest"
)

func TestADigestListsARunsNoticesInOneLetterAndPollMessagesStayOneEach(t *testing.T) {
	r := newRunning(t, policy.DPUA)
	r.register("one.dp.ua", "two.dp.ua")
	r.ok("registrar set dp.alpha --digest")
	contains(t, r.ok("registrar show dp.alpha"), "digest: yes")
	before := len(r.Letters())
	r.ok("clock advance 440d")
	r.ok("run lifecycle")

	var digests string
	letters := r.Letters()[before:]
	for _, letter := range letters {
		contains(t, letter.Subject, "LIFE CYCLE DIGEST")
		digests += letter.Body
	}
	// The server's own schedule may have begun a run beside the command's.
	if len(letters) > 2 {
		t.Errorf("got %d letters", len(letters))
	}
	polled := r.polled(localtest.Alpha)
	for _, name := range []string{lypa, "one.dp.ua", "two.dp.ua"} {
		for _, happened := range []string{" has expired.", " was not renewed", " can no longer be restored", " has been purged"} {
			if inMail, inPoll := strings.Count(digests, name+happened), strings.Count(polled, name+happened); inMail != 1 || inPoll != 1 {
				t.Errorf("%q is in the mail %d times, and in the poll queue %d", name+happened, inMail, inPoll)
			}
		}
	}
	contains(t, digests, "HOST UNLINKED (1)", "of your domains. "+lypa)
	r.ok("run lifecycle")
	if more := len(r.Letters()) - before - len(letters); more != 0 {
		t.Errorf("a run with nothing to do sent %d letters", more)
	}
	r.ok("verify")
}
