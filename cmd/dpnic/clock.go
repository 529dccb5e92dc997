package main

import (
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"dpnic/core/model/calendar"
	"dpnic/infra/embedded/local"
)

func clockCommand() *cobra.Command {
	advance := bare("advance SPAN", "Move a demo's clock forwards", func(cmd *cobra.Command, args []string) error {
		return withEmbedded(cmd, args, slog.LevelWarn, advanceClock)
	})
	advance.Long = `Moves a demo registry's clock, for its running server too. It never moves back.

SPAN is years, days and hours, such as 45d, 1y30d or 2d12h, up to 100 years.
Years and days follow the calendar in Kyiv, as the registry's deadlines do.`
	advance.Example = "  dpnic clock advance 45d\n  dpnic clock advance 1y30d --run"
	advance.Flags().Bool("run", false, "then run the life cycle and build the zones")
	// A stack is refused, since only this machine's clock could be shown.
	now := bare("show", "Show the registry's time", func(cmd *cobra.Command, args []string) error {
		return withEmbedded(cmd, args, slog.LevelWarn, showClock)
	})
	now.Flags().Bool("json", false, "print JSON")
	return group("clock", "Show an embedded registry's time, and move a demo's", advance, now)
}

func advanceClock(s *session, embedded *local.Registry) error {
	to, err := after(s.core.Clock().Now(), s.args[0])
	if err != nil {
		return err
	}
	if err := embedded.AdvanceClock(s.ctx, s.by, to); err != nil {
		return err
	}
	s.out.printf("The registry's time is now %s.\n", calendar.Format(to))
	if !s.on("run") {
		return nil
	}
	if err := errors.Join(runLifecycle(s), runZone(s)); err != nil {
		return fmt.Errorf("the clock has moved, but %w", err)
	}
	return nil
}

const maxSpanYears = 100

var (
	spanForm = regexp.MustCompile(`^(\d{1,6}[ydh]){1,10}$`)
	spanPart = regexp.MustCompile(`(\d+)([ydh])`)
)

// after returns the instant that lies a span such as 1y30d after another.
func after(from time.Time, span string) (time.Time, error) {
	if span = strings.ToLower(span); !spanForm.MatchString(span) {
		return from, fmt.Errorf("%.40q is not a span of time; write years, days and hours, like 45d or 1y30d12h", span)
	}
	to := from
	for _, part := range spanPart.FindAllStringSubmatch(span, -1) {
		n, _ := strconv.Atoi(part[1]) // It has at most six digits.
		switch part[2] {
		case "y":
			to = calendar.AddYears(to, n)
		case "d":
			to = calendar.AddDays(to, n)
		default:
			to = to.Add(time.Duration(n) * time.Hour)
		}
	}
	if !to.After(from) || to.After(calendar.AddYears(from, maxSpanYears)) {
		return from, fmt.Errorf("a span is from 1 hour to %d years, and %s is not", maxSpanYears, span)
	}
	return to, nil
}

func showClock(s *session, _ *local.Registry) error {
	clock := struct {
		Now  time.Time `json:"now"`
		Real time.Time `json:"real"`
		Demo bool      `json:"demo"`
	}{s.core.Clock().Now(), s.Wall.Now(), s.Config.Demo}
	return show(s, clock, func() {
		s.out.printf("The registry's time is %s.\n", calendar.Format(clock.Now))
		if hours := int(clock.Now.Sub(clock.Real).Round(time.Hour).Hours()); hours > 0 {
			s.out.printf("That is %dd%dh ahead of the real time, %s.\n", hours/24, hours%24, calendar.Format(clock.Real))
		}
	})
}
