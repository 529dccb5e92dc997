package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
)

func pricesCommand() *cobra.Command {
	set := command("set ZONE", "Set a zone's prices, from now on", setPrices)
	set.Example = "  dpnic prices set dp.ua --create 120.00 --renew 100.00 --restore 300.00"
	var flags []string
	for _, price := range billing.Table {
		set.Flags().String(string(price.Name), "", "the `AMOUNT` for "+price.For)
		flags = append(flags, string(price.Name))
	}
	set.MarkFlagsOneRequired(flags...)

	return group("prices", "Show and set the zones' prices", listing("list", "List every zone's prices", listPrices), set)
}

func listPrices(s *session) error {
	rows := [][]string{{"ZONE"}}
	for _, price := range billing.Table {
		rows[0] = append(rows[0], strings.ToUpper(string(price.Name)))
	}
	var all []map[string]string
	for _, zone := range s.core.Policy().Zones {
		prices, err := s.core.Prices(s.ctx, s.by.Actor, zone)
		if err != nil && !refusal.Is(err) {
			return err
		}
		object, row := map[string]string{"zone": string(zone)}, []string{string(zone)}
		for _, price := range billing.Table {
			cell := "not set"
			if amount, set := prices[price.Name]; set {
				cell = amount.String()
				object[string(price.Name)] = cell
			}
			row = append(row, cell)
		}
		all, rows = append(all, object), append(rows, row)
	}
	return show(s, all, func() { s.out.table(rows) })
}

func setPrices(s *session) error {
	zone, err := names.ParseZone(s.args[0])
	if err != nil {
		return err
	}
	changes := billing.Prices{}
	for _, price := range billing.Table {
		if flag := s.cmd.Flag(string(price.Name)); flag.Changed {
			if changes[price.Name], err = model.ParseMoney(flag.Value.String()); err != nil {
				return fmt.Errorf("--%s: %w", price.Name, err)
			}
		}
	}
	prices, err := s.core.SetPrices(s.ctx, s.by, zone, changes)
	if err != nil {
		return err
	}
	// Scripts may read this sentence, so it stays as it is when a price is added.
	s.out.printf("In %s a year costs %s to create and %s to renew, and a restore costs %s.\n", zone, prices["create"], prices["renew"], prices["restore"])
	return nil
}
