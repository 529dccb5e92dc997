package main

import (
	"errors"

	"github.com/spf13/cobra"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
)

func logCommand() *cobra.Command {
	var limit int
	cmd := listing("log", "List what the operator has done, newest first", func(s *session) error {
		if limit < 0 {
			return errors.New("--limit cannot be below 0")
		}
		since, err := s.dateFlag("since")
		if err != nil {
			return err
		}
		if since != "" && !s.cmd.Flags().Changed("limit") {
			limit = 0
		}
		return showEntries(s, func(yield func(model.HistoryEntry, error) bool) {
			shown := 0
			for entry, err := range s.core.OperatorLog(s.ctx, s.by.Actor) {
				if err == nil && calendar.DateOf(entry.At) < since {
					return
				}
				if err == nil && limit > 0 && shown == limit {
					s.cmd.PrintErrf("These are the newest %d; --limit 0 lists all.\n", limit)
					return
				}
				if shown++; !yield(entry, err) {
					return
				}
			}
		})
	})
	cmd.Example = "  dpnic log --since 2027-01-01"
	cmd.Flags().IntVar(&limit, "limit", 50, "at most `N` entries; 0 is all")
	cmd.Flags().String("since", "", "every entry from `DATE` on, YYYY-MM-DD")
	return cmd
}
