// Command write prints the export of a made-up registry, for measuring 'dpnic import'.
package main

import (
	"context"
	"flag"
	"log"
	"os"
	"time"

	"dpnic/core/migrate/archive"
	"dpnic/infra/config"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/seeddata"
)

func main() {
	domains := flag.Int("domains", 100_000, "how many domains")
	flag.Parse()
	text := config.Render(local.DemoSeed())
	c, err := config.Parse(text)
	if err != nil {
		log.Fatal(err)
	}
	ctx, made := context.Background(), seeddata.Source{Domains: *domains, Policy: c.Policy(), Now: time.Now()}
	exporter := archive.Exporter{Identity: archive.Identify(c.Profile, made.Policy), Config: string(text), Now: made.Now}
	if _, err := exporter.Write(ctx, os.Stdout, made.Items(ctx)); err != nil {
		log.Fatal(err)
	}
}
