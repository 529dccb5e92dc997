package sqlite

import (
	"runtime"
	"slices"
	"testing"

	"dpnic/core/store"
)

// groups lines up a job's commits and then commands', and returns the groups
// that they form, as J and C in the order of admission.
func groups(jobs, commands int, wantedElsewhere bool) (all []string) {
	var q commitQueue
	for i := range jobs + commands {
		q.join(&member{background: i < jobs})
	}
	for len(q.waiting) > 0 {
		var group []*member
		text := ""
		for {
			if group = q.admit(group, func() bool { return wantedElsewhere }); len(group) == len(text) {
				break
			}
			text += map[bool]string{true: "J", false: "C"}[group[len(text)].background]
		}
		all = append(all, text)
	}
	return all
}

func TestAJobGetsOnlyItsShareOfAGroupWhileACommandWaits(t *testing.T) {
	for name, c := range map[string]struct {
		jobs, commands int
		elsewhere      bool
		want           []string
	}{
		"a job alone":                {10, 0, false, []string{"JJJJJJJJJJ"}},
		"commands behind a job":      {10, 2, false, []string{"JJJJCC", "JJJJJJ"}},
		"another process waits":      {10, 0, true, []string{"JJJJ", "JJJJ", "JJ"}},
		"commands are not cut short": {0, 6, true, []string{"CCCCCC"}},
	} {
		if got := groups(c.jobs, c.commands, c.elsewhere); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// Two stores on one file stand for two processes.
func TestAJobEndsItsTransactionForAnotherProcessThatWaits(t *testing.T) {
	path := tempPath(t)
	job, server := mustOpen(t, path, WithoutSync()), mustOpen(t, path, WithoutSync())
	counter := put(store.Records, "counter")
	check(t, job.Commit(t.Context(), counter))
	add := store.Write{Key: counter.Key, If: store.Condition{Exists: true}, Add: 1}

	var answers []<-chan error
	check(t, job.writer.use(t.Context(), func(c *conn) error {
		return c.transact(func() error {
			for range maxGroup {
				answers = append(answers, lineUp(store.Background(t.Context()), job, add))
			}
			command := make(chan error, 1)
			go func() { command <- server.Commit(t.Context(), put(store.Records, "command")) }()
			answers = append(answers, command)
			for !job.turns.wanted() {
				runtime.Gosched()
			}
			var group []*member
			for range maxGroup {
				group = job.pending.admit(group, job.turns.wanted)
			}
			if len(group) != jobShare {
				t.Errorf("the job's group takes %d commits, want %d", len(group), jobShare)
			}
			for _, m := range group {
				job.pending.join(m)
			}
			return nil
		})
	}))
	for _, answer := range answers {
		check(t, <-answer)
	}
	if got := get(t, server, counter.Key).Count; got != maxGroup || job.turns.wanted() {
		t.Errorf("the job added %d, or the turnstile is still held", got)
	}
}
