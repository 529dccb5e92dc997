package main

import (
	"errors"
	"log/slog"

	"github.com/spf13/cobra"

	"dpnic/core/jobs/zone"
)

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
	s.Log = slog.New(skipReturnedErrors{s.Log.Handler()})
	results, err := s.BuildZones(s.ctx, zone.Options{Force: s.on("force")})
	return errors.Join(err, show(s, results, func() {
		for _, r := range results {
			s.out.printf("%s: serial %d, %d domains, %d records\n", r.Zone, r.Serial, r.Domains, r.Records)
		}
	}))
}
