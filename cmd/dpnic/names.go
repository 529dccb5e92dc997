package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"dpnic/core/model/names"
)

// addNameFlags is for a command that acts on the names of domainList.
func addNameFlags(cmd *cobra.Command) {
	cmd.Flags().String("file", "", "read names from `FILE`, one a line, with # for comments; - is standard input")
	addDryRun(cmd)
}

// domainList returns the names in the arguments and the file, or the first that is wrong.
func (s *session) domainList() ([]names.Domain, error) {
	var all []names.Domain
	for _, arg := range s.args {
		name, err := s.parseDomain(arg)
		if err != nil {
			return nil, err
		}
		all = append(all, name)
	}
	if file := s.cmd.Flag("file").Value.String(); file != "" {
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
	name, err := names.FromULabels(text, names.ParseDomain)
	if err != nil {
		return "", err
	}
	return name, s.core.Policy().CheckInZone(name)
}

// parseHost reads a host's name, in A-labels or U-labels.
func parseHost(text string) (names.Host, error) {
	return names.FromULabels(text, names.ParseHost)
}
