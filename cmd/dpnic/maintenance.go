package main

import (
	"github.com/spf13/cobra"

	"dpnic/core/model/calendar"
)

func maintenanceCommand() *cobra.Command {
	set := func(on bool) func(*session) error {
		return func(s *session) error {
			if err := s.core.SetMaintenance(s.ctx, s.by, on); err != nil {
				return err
			}
			return showMaintenance(s)
		}
	}
	on := command("on", "Close the registry to all but the operator", set(true))
	on.Long = "Closes the registry. WHOIS gives its temporary-failure line, and requests by mail\nand the life cycle wait. The operator's commands work."
	on.Example = `  dpnic maintenance on --why "Moving to a new disk"`
	return group("maintenance", "Close and open the registry",
		on, command("off", "Open the registry", set(false)), listing("show", "Say whether the registry is closed", showMaintenance))
}

func showMaintenance(s *session) error {
	m, err := s.core.Maintenance(s.ctx, s.by.Actor)
	if err != nil {
		return err
	}
	return show(s, m, func() {
		if !m.On {
			s.out.printf("The registry is open.\n")
			return
		}
		s.out.printf("The registry is closed for maintenance, since %s, by %s.\n", calendar.Format(m.Since), m.Operator)
		if m.Why != "" {
			s.out.printf("Why: %s\n", m.Why)
		}
	})
}
