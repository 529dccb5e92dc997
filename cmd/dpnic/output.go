package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"dpnic/core/model/calendar"
	"dpnic/infra/app"
)

// show prints a value as JSON if --json was given, and otherwise calls plain.
func show[T any](s *session, value T, plain func()) error {
	if !s.on("json") {
		plain()
		return nil
	}
	encoder := json.NewEncoder(s.out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// printer remembers the first failure to write, so that the command fails on a full disk.
type printer struct {
	w   io.Writer
	err error
}

func (p *printer) Write(b []byte) (int, error) {
	if p.err == nil {
		_, p.err = p.w.Write(b)
	}
	return len(b), nil
}

func (p *printer) printf(format string, args ...any) { _, _ = fmt.Fprintf(p, format, args...) }

// table prints rows in aligned columns.
func (p *printer) table(rows [][]string) {
	w := tabwriter.NewWriter(p, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		_, _ = fmt.Fprintln(w, strings.TrimRight(strings.Join(row, "\t"), "\t"))
	}
	_ = w.Flush()
}

// progressEvery is a variable so that tests do not depend on how busy the machine is.
var progressEvery = 2 * time.Second

// progress tells how far a long action has come. A short one prints nothing.
type progress struct {
	w    io.Writer
	wall calendar.Clock
	last time.Time
}

// progress writes to standard error, so that a listing stays fit for a pipe.
func (s *session) progress() *progress {
	// An import checks its file before there is a registry whose clock it could ask.
	wall := app.SystemClock{}
	return &progress{s.cmd.ErrOrStderr(), wall, wall.Now()}
}

func (p *progress) printf(format string, args ...any) {
	if now := p.wall.Now(); now.Sub(p.last) >= progressEvery {
		p.last = now
		_, _ = fmt.Fprintf(p.w, format+"\n", args...)
	}
}
