package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"dpnic/core/legacy"
)

func legacyCommand() *cobra.Command {
	var (
		options  legacy.Options
		timeZone string
	)
	cmd := listing("import-legacy FILE...", "Bring in an older registry's WHOIS-style dumps and CSV files", func(s *session) (err error) {
		if options.Location, err = time.LoadLocation(timeZone); err != nil {
			return fmt.Errorf("--time-zone: %w; write one like UTC or Europe/Kyiv", err)
		}
		return importLegacy(s, options)
	})
	cmd.Long = `Reads registrars, contacts, hosts and domains, in any order and from any number
of files. With any error it writes nothing. It bills nobody, sends no notices and
overwrites nothing. If it is interrupted, run it again with the same files.`
	cmd.Example = `  dpnic import-legacy --dry-run --charset koi8-u whois.txt
  dpnic import-legacy --date-order dmy --field "Paid until=expires" *.csv`
	addDryRun(cmd)
	flags := cmd.Flags()
	flags.StringVar(&options.Charset, "charset", "", "the `CHARSET` of files without a byte-order mark (default UTF-8)")
	flags.StringVar((*string)(&options.DateOrder), "date-order", "", "the `ORDER` in dates such as 01/02/2024: dmy or mdy")
	flags.StringVar(&timeZone, "time-zone", "Europe/Kyiv", "the `ZONE` of times that name none")
	flags.StringToStringVar(&options.Fields, "field", nil, "read a field as one of ours (`NAME=FIELD`), keep it in the history (NAME=remarks) or drop it (NAME=-)")
	return cmd
}

func importLegacy(s *session, options legacy.Options) error {
	im, err := legacy.New(s.core, s.Store, options)
	if err != nil {
		return err
	}
	progress := s.progress()
	for _, path := range s.args {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		im.Read(path, file)
		if err := errors.Join(file.Close(), s.ctx.Err()); err != nil {
			return err
		}
		progress.printf("%s read", path)
	}
	report, err := im.Check(s.ctx)
	if err != nil {
		return err
	}
	if err := show(s, report, func() { printLegacyReport(s.out, report) }); err != nil {
		return err
	}
	if report.Errors > 0 {
		return fmt.Errorf("nothing was imported; errors to correct: %d", report.Errors)
	}
	outcome := "Nothing was written."
	if !s.on("dry-run") {
		if err := im.Load(s.ctx, s.by, func(items int) { progress.printf("%d items written", items) }); err != nil {
			return err
		}
		outcome = "Imported. Now run 'dpnic verify' and 'dpnic zone diff'."
	}
	if !s.on("json") {
		s.out.printf("%s\n", outcome)
	}
	return nil
}

func printLegacyReport(out *printer, r legacy.Report) {
	for _, p := range r.Problems {
		out.printf("%s: %s: %s\n", p.Place, p.Severity, p.Detail)
	}
	if omitted := r.Errors + r.Warnings - len(r.Problems); omitted > 0 {
		out.printf("And %d more.\n", omitted)
	}
	out.printf("Registrars: %d, contacts: %d, hosts: %d, domains: %d, opening balances: %s\n", r.Registrars, r.Contacts, r.Hosts, r.Domains, r.Balances)
	out.printf("Errors: %d, warnings: %d, digest: %s\n", r.Errors, r.Warnings, r.Digest)
}
