// Package zone builds the registry's zone files from the store and publishes
// them to the object store (DP.UA §9).
//
// A run reserves a serial for each zone, scans the store once into a view, and reads again
// what the scan saw half changed. Then, zone by zone, it writes a temporary file, parses
// it back, and publishes it.
package zone

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/store"
	"dpnic/core/store/blob"
)

// Builder publishes zones. Any number of builders may run at once.
type Builder struct {
	Store store.Store
	Blobs blob.Store
	Clock calendar.Clock
	Log   *slog.Logger // nil for none
	Zones []Config
}

// Options are the choices of one run.
type Options struct {
	// Force publishes a zone however much it has shrunk.
	Force bool
}

// Result describes a zone that was built.
type Result struct {
	Zone    names.Zone `json:"zone"`
	Serial  uint32     `json:"serial"`
	Domains int        `json:"domains"` // registered names that it delegates
	Records int        `json:"records"`
	// Superseded means that a run which began later had already published, so
	// its zone stays current.
	Superseded bool     `json:"superseded,omitempty"`
	Warnings   []string `json:"warnings,omitempty"`
}

// Run builds and publishes every zone. It returns a result for each zone that
// succeeded, together with the joined errors of those that did not.
func (b *Builder) Run(ctx context.Context, opts Options) ([]Result, error) {
	v := newView(b.Zones, b.Clock.Now())
	// Serials are taken before the scan, so a higher one means a later start.
	for _, d := range v.drafts {
		if d.err == nil {
			d.serial, d.err = b.reserve(ctx, d.Name)
		}
	}
	if slices.ContainsFunc(v.drafts, func(d *draft) bool { return d.err == nil }) {
		if err := v.load(ctx, b.Store); err != nil {
			for _, d := range v.drafts {
				b.noteFailure(ctx, d, err)
			}
			return nil, fmt.Errorf("no zone was built: %w", err)
		}
	}

	var results []Result
	var failures []error
	for _, d := range v.drafts {
		result, err := b.build(ctx, v, d, opts)
		b.report(ctx, result, err)
		if err != nil {
			b.noteFailure(ctx, d, err)
			failures = append(failures, fmt.Errorf("zone %s: %w", d.Name, err))
			continue
		}
		results = append(results, result)
	}
	return results, errors.Join(failures...)
}

func (b *Builder) build(ctx context.Context, v *view, d *draft, opts Options) (Result, error) {
	result := Result{Zone: d.Name, Serial: d.serial, Domains: len(d.delegations)}
	if d.err != nil {
		return result, d.err
	}
	file, discard, err := scratchFile()
	if err != nil {
		return result, err
	}
	defer discard()

	meant, err := write(ctx, file, v.contents(d))
	if err != nil {
		return result, fmt.Errorf("write the file: %w", err)
	}
	if err := verify(ctx, file, meant); err != nil {
		return result, fmt.Errorf("the file failed its check and was not published: %w", err)
	}
	result.Records = meant.records
	result.Superseded, err = b.publish(ctx, d, file, opts)
	result.Warnings = d.warnings.list()
	return result, err
}

func (b *Builder) report(ctx context.Context, r Result, err error) {
	if b.Log == nil {
		return
	}
	log := b.Log.With("zone", r.Zone, "serial", r.Serial)
	for _, warning := range r.Warnings {
		log.WarnContext(ctx, "zone warning", "warning", warning)
	}
	switch {
	case err != nil:
		log.ErrorContext(ctx, "zone failed", "error", err)
	case r.Superseded:
		log.InfoContext(ctx, "zone superseded by a later run")
	default:
		log.InfoContext(ctx, "zone published", "domains", r.Domains, "records", r.Records)
	}
}
