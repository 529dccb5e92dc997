package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"dpnic/core/jobs/lifecycle"
)

// createsBesideAJob measures how long a create takes while another process runs the life cycle.
func (b *bench) createsBesideAJob(ctx context.Context) (err error) {
	const target = 10
	server, err := b.serve(ctx, b.small)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Stop()) }()
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	sessions, err := server.sessions(ctx, 1)
	if err != nil {
		return err
	}
	idle, busy := each(sessions, session.createAny), each(sessions, session.createAny)
	if err := b.race(ctx, idle); err != nil {
		return err
	}
	// By then every domain has expired, and has gone on to redemption.
	if _, err := b.dpnic.Run(ctx, server.dir, "clock", "advance", "400d"); err != nil {
		return err
	}
	var report lifecycle.Report
	ended := make(chan error, 1)
	go func() {
		out, err := b.dpnic.Run(ctx, server.dir, "run", "lifecycle", "--json", "--confirm-purge")
		if err == nil {
			err = json.Unmarshal(out, &report)
		}
		ended <- err
	}()
	for first := true; first || len(ended) == 0; first = false {
		if err := busy.run(b.turn / 10); err != nil {
			return err
		}
	}
	steps := 0
	if err := <-ended; err != nil {
		return err
	}
	for _, n := range report.Steps {
		steps += n
	}
	if steps == 0 {
		return errors.New("the job took no step, so the creates had nothing to wait for")
	}
	got, baseline := percentile(busy.latencies, 99), percentile(idle.latencies, 99)
	b.ratios = append(b.ratios, line{
		work: fmt.Sprintf("EPP create beside %s steps of `run lifecycle`", grouped(steps)), measured: perSecond(busy.rate()),
		p50: milliseconds(percentile(busy.latencies, 50)), p99: milliseconds(got), baseline: "p99 when idle: " + milliseconds(baseline),
		ratio: fmt.Sprintf("%.2f×", got.Seconds()/baseline.Seconds()), target: fmt.Sprintf("≤ %d×", target), verdict: verdict(got <= target*baseline),
	})
	return nil
}
