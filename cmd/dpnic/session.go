package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/user"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"dpnic/core/model"
	"dpnic/core/names"
	"dpnic/core/registry"
	"dpnic/infra/app"
	"dpnic/infra/pki"
)

// session is one command's access to a registry and to the terminal.
type session struct {
	*app.App
	// authority opens the registry's certificate authority.
	authority func() (*pki.Authority, error)
	// core is the registry's commands.
	core *registry.Registry
	ctx  context.Context
	cmd  *cobra.Command
	args []string
	by   registry.Caller
	out  *printer
}

// command returns a command that acts on the registry named by --data or --stack.
// Its arguments are checked against use, where [X] is optional and X... repeats.
func command(use, short string, action func(*session) error) *cobra.Command {
	return bare(use, short, func(cmd *cobra.Command, args []string) error { return withSession(cmd, args, action) })
}

// bare is command for one that opens the registry by itself.
func bare(use, short string, run func(*cobra.Command, []string) error) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: arguments(use), ValidArgsFunction: completeArguments(use), RunE: run}
}

// listing is command with the flag --json.
func listing(use, short string, action func(*session) error) *cobra.Command {
	cmd := command(use, short, action)
	cmd.Flags().Bool("json", false, "print JSON")
	return cmd
}

func arguments(use string) cobra.PositionalArgs {
	words := strings.Fields(use)[1:]
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < len(words)-strings.Count(use, "[") || len(args) > len(words) && !strings.Contains(use, "...") {
			return fmt.Errorf("wrong number of arguments; write '%s'", strings.Join(append([]string{cmd.CommandPath()}, words...), " "))
		}
		return nil
	}
}

func newSession(cmd *cobra.Command, args []string) *session {
	return &session{
		ctx: cmd.Context(), cmd: cmd, args: args, out: &printer{w: cmd.OutOrStdout()},
		by: registry.Caller{Via: model.ViaOperator, Operator: operatorName(), Why: cmd.Flag("why").Value.String()},
	}
}

// on reports whether the command has a switch, and it is on.
func (s *session) on(name string) bool {
	on, _ := s.cmd.Flags().GetBool(name)
	return on
}

// reading returns the operator as a reader of one registrar's objects.
func (s *session) reading(id names.Registrar) registry.Caller {
	by := s.by
	by.Registrar = id
	return by
}

// operatorName is who an embedded registry's history names.
func operatorName() string {
	for _, variable := range []string{"DPNIC_OPERATOR", "SUDO_USER"} {
		if name := os.Getenv(variable); name != "" && model.CheckText(name) == nil {
			return name
		}
	}
	if u, err := user.Current(); err == nil {
		return u.Username
	}
	return fmt.Sprint("uid ", os.Getuid())
}

// registrarArg reads the first argument as a registrar's id.
func (s *session) registrarArg() (names.Registrar, error) {
	return s.core.Policy().ParseRegistrar(s.args[0])
}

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

// printer remembers the first failure to write, so that a full disk is no success.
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
