package main

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"dpnic/core/store"
	"dpnic/core/store/queue"
)

func queueCommand() *cobra.Command {
	retry := command("retry QUEUE", "Put back the tasks that a queue gave up on", retryQueue)
	retry.Example = `  dpnic queue retry outbox --why "The relay works again"`
	addDryRun(retry)
	cmd := group("queue", "Look at the queues of work, and retry what failed",
		listing("show [QUEUE]", "Count the waiting tasks, and list those that were given up", showQueues), retry)
	cmd.Long = "The queues are inbox (requests by mail), outbox (mail to send) and chores (what\nlarge changes left to be finished). The server works them off."
	return cmd
}

func showQueues(s *session) error {
	chosen := queue.All
	if len(s.args) > 0 {
		q, err := oneOf("a queue", s.args[0], queue.All)
		if err != nil {
			return err
		}
		chosen = []store.Queue{q}
	}
	all := map[store.Queue]queue.Status{}
	rows := [][]string{{"QUEUE", "WAITING", "FAILED"}}
	for _, q := range chosen {
		status, err := queue.Inspect(s.ctx, s.Store, q)
		if err != nil {
			return err
		}
		all[q], rows = status, append(rows, []string{string(q), strconv.Itoa(status.Waiting), strconv.Itoa(status.Failed)})
	}
	return show(s, all, func() {
		s.out.table(rows)
		for _, q := range chosen {
			printFailures(s.out, q, all[q])
		}
	})
}

// printFailures quotes each error, which can hold another server's words.
func printFailures(out *printer, q store.Queue, status queue.Status) {
	for _, f := range status.Failures {
		out.printf("%s %s, attempt %d: %q\n", q, f.Sort, f.Attempts, f.LastError)
	}
}

func retryQueue(s *session) error {
	q, err := oneOf("a queue", s.args[0], queue.All)
	if err != nil {
		return err
	}
	status, err := queue.Inspect(s.ctx, s.Store, q)
	switch {
	case err != nil:
		return err
	case status.Failed == 0:
		s.out.printf("Nothing has failed in %s.\n", q)
		return nil
	case s.on("dry-run"):
		printFailures(s.out, q, status)
		s.out.printf("Tasks that would go back to %s: %d.\n", q, status.Failed)
		return nil
	}
	// The record comes first, so that a retry that is cut off has one too.
	if err := s.core.Note(s.ctx, s.by, fmt.Sprintf("+ retry: %s, %d failed", q, status.Failed)); err != nil {
		return err
	}
	n, err := queue.Retry(s.ctx, s.Store, q)
	s.out.printf("Tasks put back in %s: %d.\n", q, n)
	return err
}
