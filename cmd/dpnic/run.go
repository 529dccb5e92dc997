package main

import (
	"errors"

	"github.com/spf13/cobra"

	"dpnic/core/zone"
)

func runCommand() *cobra.Command {
	return group("run", "Run a job to its end, now", runZoneCommand())
}

func runZoneCommand() *cobra.Command {
	var options zone.Options
	cmd := listing("zone", "Build and publish every zone", func(s *session) error {
		results, err := s.BuildZones(s.ctx, options)
		return errors.Join(err, show(s, results, func() {
			for _, r := range results {
				s.out.printf("%s: serial %d, %d domains, %d records\n", r.Zone, r.Serial, r.Domains, r.Records)
			}
		}))
	})
	cmd.Flags().BoolVar(&options.Force, "force", false, "publish even a zone that has lost more than 10% and more than 50 of its names")
	return cmd
}
