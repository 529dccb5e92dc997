package main

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"dpnic/core/mail/bounce"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
)

func bouncesCommand() *cobra.Command {
	cmd := listing("bounces", "List the addresses that bounced or complained", listBounces)
	cmd.Long = "The privacy proxy forwards nothing to an address that complained or bounced for\ngood, until it is cleared. Notices to registrars are sent regardless."
	forget := command("clear ADDRESS", "Forget an address's reports, so that the proxy forwards to it again", clearBounces)
	forget.Example = `  dpnic bounces clear olha@example.com --why "The mailbox works again"`
	addDryRun(forget)
	cmd.AddCommand(forget)
	return cmd
}

func listBounces(s *session) error {
	all, err := bounce.List(s.ctx, s.Store)
	if err != nil {
		return err
	}
	rows := [][]string{{"ADDRESS", "STOPPED", "REPORTS", "LAST", "KIND", "DETAIL"}}
	for _, e := range all {
		stopped := "no"
		if !e.Stopped.IsZero() {
			stopped = string(calendar.DateOf(e.Stopped))
		}
		row := []string{string(e.Address), stopped, strconv.Itoa(len(e.Reports))}
		if n := len(e.Reports); n > 0 {
			last := e.Reports[n-1]
			// The detail is quoted, since it is in another server's words.
			row = append(row, string(calendar.DateOf(last.At)), string(last.Kind), strconv.Quote(last.Detail))
		}
		rows = append(rows, row)
	}
	return show(s, append([]bounce.Entry{}, all...), func() { s.out.table(rows) })
}

func clearBounces(s *session) error {
	address, err := model.ParseEmail(s.args[0])
	if err != nil {
		return err
	}
	switch e, err := bounce.Find(s.ctx, s.Store, address); {
	case err != nil:
		return err
	case e.Address == "":
		return fmt.Errorf("nothing is recorded for %s; 'dpnic bounces' lists the addresses", address)
	case s.on("dry-run"):
		s.out.printf("%s would be cleared.\n", address)
		return nil
	}
	// The record comes first, so that no clearing lacks one.
	if err := s.core.Note(s.ctx, s.by, "- bounces: "+string(address)); err != nil {
		return err
	}
	if err := bounce.Clear(s.ctx, s.Store, address); err != nil {
		return err
	}
	s.out.printf("%s is cleared.\n", address)
	if s.Config.Mail.Relay == nil && !s.Config.Demo {
		s.out.printf("On AWS, take it off SES's suppression list too: aws sesv2 delete-suppressed-destination --email-address ADDRESS\n")
	}
	return nil
}
