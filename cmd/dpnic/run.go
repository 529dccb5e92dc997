package main

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"dpnic/core/jobs/lifecycle"
	"dpnic/core/jobs/zone"
	"dpnic/core/model/calendar"
)

func runCommand() *cobra.Command {
	return group("run", "Run a job to its end, now", runLifecycleCommand(), runZoneCommand())
}

func runZoneCommand() *cobra.Command {
	cmd := listing("zone", "Build and publish every zone", runZone)
	cmd.Example = `  dpnic run zone --force --why "A reseller has deleted 900 names"`
	cmd.Flags().Bool("force", false, "publish even a zone that has lost more than 10% and more than 50 of its names")
	return cmd
}

func runZone(s *session) error {
	// The record comes first, so that no forced zone can go without one.
	if s.on("force") {
		if err := s.core.Note(s.ctx, s.by, "+ zone: build forced"); err != nil {
			return err
		}
	}
	s.Log = slog.New(unrepeated{s.Log.Handler()})
	results, err := s.BuildZones(s.ctx, zone.Options{Force: s.on("force")})
	return errors.Join(err, show(s, results, func() {
		for _, r := range results {
			s.out.printf("%s: serial %d, %d domains, %d records\n", r.Zone, r.Serial, r.Domains, r.Records)
		}
	}))
}

func runLifecycleCommand() *cobra.Command {
	cmd := listing("lifecycle", "Take every automatic step that is due", func(s *session) error {
		if s.on("dry-run") {
			return previewLifecycle(s)
		}
		if s.on("confirm-purge") {
			if err := s.core.ConfirmPurge(s.ctx, s.by); err != nil {
				return err
			}
		}
		return runLifecycle(s)
	})
	cmd.Long = `Renews, expires, deletes and purges domains, ends unanswered transfers and
removes unused hosts, as the schedule does. It is safe to run at any time.

A purge of more than 5% and more than 100 of the domains waits for
--confirm-purge. Read --dry-run first: a purge cannot be undone.`
	cmd.Example = `  dpnic run lifecycle --dry-run
  dpnic run lifecycle --confirm-purge --why "Last year's promotion has run out"`
	addDryRun(cmd)
	cmd.Flags().Bool("confirm-purge", false, "allow every purge that is due by now, however many")
	cmd.MarkFlagsMutuallyExclusive("dry-run", "confirm-purge")
	return cmd
}

func previewLifecycle(s *session) error {
	due, err := s.LifecycleJob().Preview(s.ctx)
	if err != nil {
		return err
	}
	return show(s, append([]lifecycle.Pending{}, due...), func() {
		if len(due) == 0 {
			s.out.printf("Nothing is due.\n")
			return
		}
		rows := [][]string{{"DUE", "OBJECT", "STEP"}}
		for _, p := range due {
			rows = append(rows, []string{calendar.Format(p.At), p.Object, string(p.Kind)})
		}
		s.out.table(rows)
	})
}

func runLifecycle(s *session) error {
	job, progress := s.LifecycleJob(), s.progress()
	job.Log = slog.New(unrepeated{job.Log.Handler()})
	job.Progress = func(done, waiting int) { progress.printf("%d steps taken, %d objects to go", done, waiting) }
	report, err := job.Run(s.ctx)
	return errors.Join(err, show(s, report, func() {
		for _, step := range slices.Sorted(maps.Keys(report.Steps)) {
			s.out.printf("%s: %d\n", step, report.Steps[step])
		}
		if len(report.Steps) == 0 && err == nil {
			s.out.printf("Nothing is due.\n")
		}
	}))
}

// unrepeated drops the errors that a job logs for monitoring and also returns,
// so that a failure is one line. An object that failed is named in the log alone.
type unrepeated struct{ slog.Handler }

func (h unrepeated) Handle(ctx context.Context, r slog.Record) error {
	keep := r.Level < slog.LevelError
	for attr := range r.Attrs {
		keep = keep || attr.Key == "object"
	}
	if !keep {
		return nil
	}
	return h.Handler.Handle(ctx, r)
}

func (h unrepeated) WithAttrs(attrs []slog.Attr) slog.Handler {
	return unrepeated{h.Handler.WithAttrs(attrs)}
}
