package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
)

func pricesCommand() *cobra.Command {
	set := command("set ZONE", "Set a zone's prices, from now on", setPrices)
	set.Example = "  dpnic prices set dp.ua --create 120.00 --renew 100.00 --restore 300.00"
	set.Flags().String("create", "", "the `AMOUNT` for each year of a new domain")
	set.Flags().String("renew", "", "the `AMOUNT` for each year of a renewal or transfer")
	set.Flags().String("restore", "", "the `AMOUNT` for a restore, its year included")
	set.MarkFlagsOneRequired("create", "renew", "restore")
	return group("prices", "Show and set the zones' prices", listing("list", "List every zone's prices", listPrices), set)
}

func listPrices(s *session) error {
	type zonePrices struct {
		Zone names.Zone `json:"zone"`
		*model.Prices
	}
	var all []zonePrices
	rows := [][]string{{"ZONE", "CREATE", "RENEW", "RESTORE"}}
	for _, zone := range s.core.Policy().Zones {
		switch p, err := s.core.Prices(s.ctx, s.by.Actor, zone); {
		case refusal.Is(err):
			all, rows = append(all, zonePrices{Zone: zone}), append(rows, []string{string(zone), "not set", "not set", "not set"})
		case err != nil:
			return err
		default:
			all, rows = append(all, zonePrices{zone, &p}), append(rows, []string{string(zone), p.Create.String(), p.Renew.String(), p.Restore.String()})
		}
	}
	return show(s, all, func() { s.out.table(rows) })
}

func setPrices(s *session) error {
	zone, err := names.ParseZone(s.args[0])
	if err != nil {
		return err
	}
	prices, err := s.core.Prices(s.ctx, s.by.Actor, zone)
	first := refusal.KindOf(err) == refusal.AgainstPolicy
	if err != nil && !first {
		return err
	}
	for name, price := range map[string]*model.Money{"create": &prices.Create, "renew": &prices.Renew, "restore": &prices.Restore} {
		switch flag := s.cmd.Flag(name); {
		case flag.Changed:
			if *price, err = model.ParseMoney(flag.Value.String()); err != nil {
				return fmt.Errorf("--%s: %w", name, err)
			}
		case first:
			return errors.New("the zone has no prices yet, so give --create, --renew and --restore")
		}
	}
	if err := s.core.SetPrices(s.ctx, s.by, zone, prices); err != nil {
		return err
	}
	s.out.printf("In %s a year costs %s to create and %s to renew, and a restore costs %s.\n", zone, prices.Create, prices.Renew, prices.Restore)
	return nil
}
