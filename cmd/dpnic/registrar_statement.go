package main

import (
	"errors"

	"github.com/spf13/cobra"

	"dpnic/core/format/sheet"
)

func statementCommand() *cobra.Command {
	cmd := listing("statement ID", "List a registrar's deposits and debits", func(s *session) error {
		id, err := s.registrarArg()
		if err != nil {
			return err
		}
		from, fromErr := s.dateFlag("from")
		to, toErr := s.dateFlag("to")
		if err := errors.Join(fromErr, toErr); err != nil {
			return err
		}
		statement, err := s.core.Statement(s.ctx, s.by.Actor, id, from, to)
		if err != nil {
			return err
		}
		if s.on("csv") {
			return sheet.Statement(statement).WriteCSV(s.out)
		}
		return show(s, statement, func() {
			s.out.printf("Opening balance: %s\n", statement.Opening)
			s.out.table(sheet.Statement(statement).Strings())
			s.out.printf("Closing balance: %s\n", statement.Closing)
		})
	})
	cmd.Flags().String("from", "", "the first `DATE`, YYYY-MM-DD")
	cmd.Flags().String("to", "", "the last `DATE`")
	cmd.Flags().Bool("csv", false, "print CSV, for a spreadsheet")
	cmd.MarkFlagsMutuallyExclusive("csv", "json")
	cmd.Example = "  dpnic registrar statement dp.alpha --from 2027-01-01 --to 2027-01-31 --csv > january.csv"
	return cmd
}
