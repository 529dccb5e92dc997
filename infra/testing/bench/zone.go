package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"dpnic/core/jobs/zone"
)

func (b *bench) zone(ctx context.Context) error {
	const rounds, limit = 2, 512e6
	medium, mediumErr := b.take(ctx, b.medium, false)
	large, largeErr := b.take(ctx, b.large, false)
	if err := errors.Join(mediumErr, largeErr); err != nil {
		return err
	}
	var (
		scan, largeTime, mediumTime time.Duration
		peak                        uint64
	)
	for range rounds {
		began := time.Now()
		domains, err := large.scanAndDecode(ctx)
		if err != nil {
			return err
		}
		scan += time.Since(began) / rounds
		took, memory, err := b.buildZone(ctx, large, max(domains, b.large))
		if err != nil {
			return err
		}
		largeTime, peak = largeTime+took/rounds, max(peak, memory)
		if took, _, err = b.buildZone(ctx, medium, b.medium); err != nil {
			return err
		}
		mediumTime += took / rounds
	}
	title := "Zone of " + grouped(b.large)
	against := func(name string, baseline time.Duration, most float64) line {
		ratio := float64(largeTime) / float64(baseline)
		return line{
			work: title, measured: seconds(largeTime), baseline: name + ": " + seconds(baseline),
			ratio: fmt.Sprintf("%.2f×", ratio), target: fmt.Sprintf("≤ %.3g×", most), verdict: verdict(ratio <= most),
		}
	}
	b.ratios = append(b.ratios, against("scan and decode", scan, 2),
		against("zone of "+grouped(b.medium), mediumTime, 1.2*float64(b.large)/float64(b.medium)),
		line{work: title, memory: megabytes(peak), target: "< " + megabytes(limit), verdict: verdict(peak < limit)})
	return nil
}

// buildZone times "dpnic run zone", and checks that it delegates so many domains.
func (b *bench) buildZone(ctx context.Context, s dataset, domains int) (took time.Duration, peak uint64, err error) {
	// A kept registry would pile up old zones.
	if err := os.RemoveAll(filepath.Dir(s.zoneFile())); err != nil {
		return 0, 0, err
	}
	began := time.Now()
	out, peak, err := b.dpnic.Weigh(ctx, s.dir, "run", "zone", "--json")
	if took = time.Since(began); err != nil {
		return 0, 0, err
	}
	var results []zone.Result
	if err := json.Unmarshal(out, &results); err != nil || len(results) != 1 || results[0].Domains != domains {
		return 0, 0, errors.Join(fmt.Errorf("the zone should have %d domains: %s", domains, out), err)
	}
	f, err := os.Open(s.zoneFile())
	if err != nil {
		return 0, 0, err
	}
	defer func() { _ = f.Close() }()
	// Every domain has one provider's first server.
	lines, delegated := bufio.NewScanner(f), 0
	for lines.Scan() {
		if bytes.Contains(lines.Bytes(), []byte("ns1.provider")) {
			delegated++
		}
	}
	if delegated != domains {
		return 0, 0, errors.Join(fmt.Errorf("the zone's file delegates %d domains, and should %d", delegated, domains), lines.Err())
	}
	return took, peak, lines.Err()
}
