package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"dpnic/core/calendar"
	"dpnic/core/model"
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
		statement, err := s.core.Statement(s.ctx, id, from, to)
		if err != nil {
			return err
		}
		return show(s, statement, func() {
			s.out.printf("Opening balance: %s\n", statement.Opening)
			s.out.table(statementRows(statement))
			s.out.printf("Closing balance: %s\n", statement.Closing)
		})
	})
	cmd.Flags().String("from", "", "the first `DATE`, YYYY-MM-DD")
	cmd.Flags().String("to", "", "the last `DATE`")
	return cmd
}

func statementRows(statement registry.Statement) [][]string {
	rows := [][]string{{"time", "kind", "amount", "balance", "domain", "years", "ref", "why"}}
	balance := statement.Opening
	for _, e := range statement.Entries {
		balance += e.Amount
		var years string
		if e.Years > 0 {
			years = strconv.Itoa(e.Years)
		}
		rows = append(rows, []string{calendar.Format(e.At), string(e.Kind), e.Amount.String(), balance.String(), string(e.Domain), years, e.Ref, e.Why})
	}
	return rows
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
