package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"dpnic/core/calendar"
	"dpnic/core/names"
	"dpnic/core/registry"
)

func stopListCommand() *cobra.Command {
	return group("stoplist", "Manage the names that cannot be registered",
		changeStopListCommand("add", "Put names on the stop list; registered ones stay", true),
		changeStopListCommand("remove", "Take names off the stop list", false),
		listing("list", "List the stop lists of all zones", listStops))
}

func changeStopListCommand(verb, short string, stopped bool) *cobra.Command {
	var file string
	cmd := command(verb+" [NAME...]", short, func(s *session) error {
		all, err := s.domainList(file)
		if err != nil {
			return err
		}
		changed := 0
		for _, name := range all {
			did, err := s.core.SetStopped(s.ctx, s.by, name, stopped)
			if err != nil {
				return fmt.Errorf("%s, after %d changes: %w", name, changed, err)
			}
			if did {
				changed++
			}
		}
		s.out.printf("%d of %d names changed.\n", changed, len(all))
		return nil
	})
	cmd.Flags().StringVar(&file, "file", "", "read names from `FILE`, one a line, with # for comments; - is standard input")
	return cmd
}

// domainList returns the names in the arguments and the file, or the first that is wrong.
func (s *session) domainList(file string) ([]names.Domain, error) {
	var all []names.Domain
	for _, arg := range s.args {
		name, err := s.parseDomain(arg)
		if err != nil {
			return nil, err
		}
		all = append(all, name)
	}
	if file != "" {
		lines, err := s.readLines(file)
		if err != nil {
			return nil, err
		}
		for _, l := range lines {
			text, _, _ := strings.Cut(l.text, "#")
			if text = strings.TrimSpace(text); text == "" {
				continue
			}
			name, err := s.parseDomain(text)
			if err != nil {
				return nil, fmt.Errorf("%s, line %d: %w", file, l.number, err)
			}
			all = append(all, name)
		}
	}
	if len(all) == 0 {
		return nil, errors.New("no names were given; list them as arguments or in --file")
	}
	return all, nil
}

// parseDomain reads a name of this registry, in A-labels or U-labels.
func (s *session) parseDomain(text string) (names.Domain, error) {
	ascii, err := names.ToASCII(text)
	if err != nil {
		return "", err
	}
	name, err := names.ParseDomain(ascii)
	if err != nil {
		return "", err
	}
	return name, s.core.Policy().CheckInZone(name)
}

func listStops(s *session) error {
	all := []registry.Stop{}
	rows := [][]string{{"NAME", "SINCE", "WHY"}}
	for _, zone := range s.core.Policy().Zones {
		for stop, err := range s.core.StopList(s.ctx, zone) {
			if err != nil {
				return err
			}
			all, rows = append(all, stop), append(rows, []string{string(stop.Name), string(calendar.DateOf(stop.Since)), stop.Why})
		}
	}
	return show(s, all, func() { s.out.table(rows) })
}
