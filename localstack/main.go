// Localstack runs the deployment of template.yaml on an emulator of AWS, and
// supplies what the emulator lacks. See docs/developers/localstack.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net/url"
	"os"
	"os/signal"
	"syscall"

	"dpnic/localstack/emulator"
)

// options are the command line.
type options struct {
	endpoint             *url.URL
	moto, freePorts      bool
	template, stack, dir string
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, os.Interrupt)
	o, err := parse(os.Args[1:], os.Getenv, os.Stdout)
	if err == nil {
		err = serve(ctx, o, slog.New(slog.NewTextHandler(os.Stderr, nil)), func(s site) { s.print(os.Stdout) })
	}
	interrupted := ctx.Err() != nil && errors.Is(err, context.Canceled)
	stop()
	if err != nil && !interrupted && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "localstack:", err)
		os.Exit(1)
	}
}

func parse(args []string, getenv func(string) string, help io.Writer) (o options, err error) {
	f := flag.NewFlagSet("localstack", flag.ContinueOnError)
	f.SetOutput(io.Discard) // An error is printed once, by the caller.
	endpoint := f.String("endpoint", "", "the emulator's `URL`, such as http://127.0.0.1:4566")
	f.BoolVar(&o.moto, "moto", false, "use the moto that "+emulator.MotoVariable+" names, one request at a time")
	f.BoolVar(&o.freePorts, "free-ports", false, "listen on any free ports")
	f.StringVar(&o.template, "template", "template.yaml", "the template's `file`")
	f.StringVar(&o.stack, "stack", "dpnic", "the stack's `name`")
	f.StringVar(&o.dir, "data", ".demo-aws", "the `folder` for credentials and outgoing mail")
	switch err := f.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		f.SetOutput(help)
		f.PrintDefaults()
		return o, err
	case err != nil:
		return o, err
	case f.NArg() > 0:
		return o, fmt.Errorf("%q is not a flag; see --help", f.Arg(0))
	case o.moto == (*endpoint != ""):
		return o, errors.New("give either --endpoint URL or --moto")
	case o.moto:
		o.endpoint, err = emulator.ParseMoto(getenv(emulator.MotoVariable))
		return o, err
	}
	o.endpoint, err = url.Parse(*endpoint)
	if err != nil || o.endpoint.Host == "" || o.endpoint.Scheme != "http" && o.endpoint.Scheme != "https" {
		return o, fmt.Errorf("--endpoint is %q, not a URL such as http://127.0.0.1:4566", *endpoint)
	}
	return o, nil
}
