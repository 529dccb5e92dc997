package main

import (
	"fmt"

	"github.com/spf13/cobra"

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
