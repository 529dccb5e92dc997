package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"dpnic/core/format/sheet"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/registry"
)

func depositCommand() *cobra.Command {
	var p registry.Payment
	cmd := command("deposit ID AMOUNT", "Credit a registrar's account", func(s *session) (err error) {
		if p.Registrar, err = s.registrarArg(); err != nil {
			return err
		}
		if p.Amount, err = model.ParseMoney(s.args[1]); err != nil {
			return err
		}
		balance, err := s.core.Deposit(s.ctx, s.by, p)
		if err == nil {
			s.out.printf("%s has been credited %s. Its balance is %s.\n", p.Registrar, p.Amount, balance)
		}
		return err
	})
	cmd.Example = "  dpnic registrar deposit dp.alpha 500.00 --ref PO-1042"
	cmd.Flags().StringVar(&p.Ref, "ref", "", "the payment's `REFERENCE`; one that was entered before is refused")
	_ = cmd.MarkFlagRequired("ref") // The flag is defined just above.
	return cmd
}

func correctCommand() *cobra.Command {
	var p registry.Payment
	cmd := command("correct ID", "Credit or debit a registrar, to put a mistake right", func(s *session) (err error) {
		if p.Registrar, err = s.registrarArg(); err != nil {
			return err
		}
		side, sign := "credit", model.Money(1)
		if s.cmd.Flags().Changed("debit") {
			side, sign = "debit", -1
		}
		amount, err := model.ParseMoney(s.cmd.Flag(side).Value.String())
		if err != nil {
			return fmt.Errorf("--%s: %w", side, err)
		}
		if amount < 0 {
			return fmt.Errorf("--%s takes an amount without a sign", side)
		}
		p.Amount = sign * amount
		balance, err := s.core.Correct(s.ctx, s.by, p)
		if err == nil {
			s.out.printf("%s has been %sed %s. Its balance is %s.\n", p.Registrar, side, amount, balance)
		}
		return err
	})
	cmd.Long = "Adds a row to the ledger, whose old rows never change. A debit can take the balance below zero."
	cmd.Example = `  dpnic registrar correct dp.alpha --debit 450.00 --ref PO-1042-fix --why "50.00 was entered as 500.00"`
	cmd.Flags().String("credit", "", "the `AMOUNT` to give")
	cmd.Flags().String("debit", "", "the `AMOUNT` to take")
	cmd.Flags().StringVar(&p.Ref, "ref", "", "the document's `REFERENCE`; one that was entered before is refused")
	cmd.MarkFlagsOneRequired("credit", "debit")
	cmd.MarkFlagsMutuallyExclusive("credit", "debit")
	_ = cmd.MarkFlagRequired("ref") // The flag is defined just above.
	return cmd
}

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

func (s *session) dateFlag(name string) (calendar.Date, error) {
	if !s.cmd.Flags().Changed(name) {
		return "", nil
	}
	date, err := calendar.ParseDate(s.cmd.Flag(name).Value.String())
	if err != nil {
		return "", fmt.Errorf("--%s: %w", name, err)
	}
	return date, nil
}
