package main

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/infra/aws/stack"
	"dpnic/infra/pki"
)

func stackCommand() *cobra.Command {
	activate := onStack("activate-mail", "Have SES receive mail by the stack's rule set", activateMail)
	activate.Flags().Bool("replace", false, "do so even if another rule set is active, whose mail then stops")

	put := onStack("put FILE", "Check a configuration, and store it", putConfig)
	put.Example = "  dpnic stack config get > dpnic.toml\n  dpnic stack config put dpnic.toml"
	put.Flags().Bool("force", false, "allow another profile, source, ROID suffix or registrar prefix, or a zone less")

	cert := onStack("certificate", "Renew or replace the EPP server's certificate", replaceCertificate)
	cert.Long = "Issues a new one from the registry's authority, or stores the one that you give."
	cert.Example = "  dpnic stack certificate\n  dpnic stack certificate --cert fullchain.pem --key key.pem"
	cert.Flags().StringSlice("server-name", nil, "its `NAMES` or addresses (default: those of the present one)")
	cert.Flags().Int("years", 2, "its life, from 1 to 10 years")
	cert.Flags().String("cert", "", "the `FILE` of a certificate from another issuer, with its chain, in PEM")
	cert.Flags().String("key", "", "the `FILE` of its key")
	cert.MarkFlagsRequiredTogether("cert", "key")
	cert.MarkFlagsMutuallyExclusive("cert", "server-name")
	cert.MarkFlagsMutuallyExclusive("cert", "years")

	return group("stack", "Look after a deployment on AWS", activate, cert,
		onStack("ca", "Print the authority's certificate, which registrars need", printAuthority),
		group("config", "Read and replace the configuration", onStack("get", "Print the configuration", getConfig), put))
}

// record notes a change to the stack that has been made.
func (s *session) record(st *stack.Stack, change string) error {
	err := s.enter(st)
	if err == nil {
		err = s.core.Note(s.ctx, s.by, change)
	}
	if err != nil {
		return fmt.Errorf("the change is made, but could not be recorded: %w", err)
	}
	return nil
}

func activateMail(s *session, st *stack.Stack) error {
	// Mail must not arrive before the functions can start.
	if err := s.enter(st); err != nil {
		return err
	}
	ours, err := st.Output(stack.RuleSet)
	if err != nil {
		return err
	}
	before, err := st.ActivateMail(s.ctx, s.on("replace"))
	if err != nil {
		return err
	}
	s.out.printf("The rule set %s is active.\n", ours)
	if before == ours {
		return nil
	}
	change := "+ mail: rule set " + ours + " activated"
	if before != "" {
		change += ", in place of " + before
	}
	return s.record(st, change)
}

func getConfig(s *session, st *stack.Stack) error {
	text, err := st.ConfigText(s.ctx)
	s.out.printf("%s", text)
	return err
}

func putConfig(s *session, st *stack.Stack) error {
	text, err := s.readText(s.args[0])
	if err != nil {
		return err
	}
	switch changed, err := st.PutConfig(s.ctx, text, s.on("force")); {
	case err != nil:
		return err
	case !changed:
		s.out.printf("The stack has this configuration already.\n")
		return nil
	}
	s.out.printf("The configuration is stored. The functions and the gateway read it when they start,\nso restart them: see \"Restart a stack\" in docs/operators/configuration.md.\n")
	return s.record(st, fmt.Sprintf("+ configuration: replaced, SHA-256 %x", sha256.Sum256(text)))
}

func printAuthority(s *session, st *stack.Stack) error {
	_, authority, err := st.TLS(s.ctx)
	s.out.printf("%s", authority)
	return err
}

func replaceCertificate(s *session, st *stack.Stack) error {
	server, err := newServerPair(s, st)
	if err != nil {
		return err
	}
	cert, err := pki.ParseCertificate(server.Cert)
	if err != nil {
		return err
	}
	s.out.printf("The certificate for %s is stored. It expires on %s.\n", strings.Join(pki.NamesOf(cert), ", "), calendar.DateOf(cert.NotAfter))
	s.out.printf("The gateway reads it when it starts, so restart it: see \"Restart a stack\" in docs/operators/configuration.md.\n")
	return s.record(st, "+ server certificate: "+string(pki.Describe(cert, model.Issued).Fingerprint))
}

func newServerPair(s *session, st *stack.Stack) (server pki.Pair, err error) {
	if !s.cmd.Flag("cert").Changed {
		years, err := s.years()
		if err != nil {
			return server, err
		}
		hosts, _ := s.cmd.Flags().GetStringSlice("server-name")
		return st.IssueServer(s.ctx, hosts, years)
	}
	if server.Cert, err = s.readText(s.cmd.Flag("cert").Value.String()); err != nil {
		return server, fmt.Errorf("--cert: %w", err)
	}
	if server.Key, err = s.readText(s.cmd.Flag("key").Value.String()); err != nil {
		return server, fmt.Errorf("--key: %w", err)
	}
	return server, st.PutServer(s.ctx, server)
}
