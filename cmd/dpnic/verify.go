package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"dpnic/core/jobs/verify"
)

func verifyCommand() *cobra.Command {
	cmd := listing("verify", "Check every invariant; exit 0 if all hold", func(s *session) error {
		progress := s.progress()
		checker := verify.Checker{Store: s.Store, Policy: s.core.Policy(), Progress: func(items int) { progress.printf("%d items read", items) }}
		report, err := checker.Run(s.ctx)
		if err != nil {
			return err
		}
		return errors.Join(verdict(report), show(s, report, func() { printFindings(s.out, report) }))
	})
	cmd.Long = `Reads the whole registry and changes nothing. Balances must equal their ledgers;
link counts, queue counts and the due-date index must be right; and no reference
may dangle.`
	return cmd
}

// verdict returns nil only if every invariant is known to hold.
func verdict(report verify.Report) error {
	switch {
	case !report.OK():
		return fmt.Errorf("the registry is not consistent; problems found: %d", len(report.Problems)+report.Omitted)
	case report.Inconclusive > 0:
		return fmt.Errorf("no problem was found, but %d suspects kept changing; run it again, if need be after 'dpnic maintenance on'", report.Inconclusive)
	}
	return nil
}

func printFindings(out *printer, report verify.Report) {
	rows := [][]string{{"ITEMS", "READ"}}
	for _, family := range slices.Sorted(maps.Keys(report.Counts)) {
		rows = append(rows, []string{string(family), fmt.Sprint(report.Counts[family])})
	}
	out.table(rows)
	for _, p := range report.Problems {
		out.printf("%s: %s\n", p.Object, p.Detail)
	}
	if report.Omitted > 0 {
		out.printf("And %d more.\n", report.Omitted)
	}
	if verdict(report) == nil {
		out.printf("Everything holds.\n")
	}
}
