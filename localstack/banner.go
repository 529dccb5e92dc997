package main

import (
	"fmt"
	"io"
	"maps"
	"net"
	"path/filepath"
	"slices"

	"dpnic/core/jobs/zone"
	"dpnic/infra/embedded/local"
	"dpnic/localstack/emulator"
)

// print says where everything listens, and what to try.
func (s site) print(w io.Writer) {
	line := func(format string, args ...any) { _, _ = fmt.Fprintf(w, format+"\n", args...) }
	way := "the emulator has no SES v2"
	if s.hasSES {
		way = "copies of what SES v2 accepts"
	}
	robot, first := s.Config.Mail.Robot, s.Config.Zones[0].Name
	line("\n== The stack %s is running on %s; Ctrl-C stops it", s.stack, s.endpoint)
	line("   EPP          %s", s.epp.Addr())
	line("   WHOIS        %s", s.whois.Addr())
	line("   Web          http://%s/ (the portal's users are dp.alpha and dp.beta)", s.web.Addr())
	line("   SMTP         %s, for %s and @%s", s.smtp.Addr(), robot, s.Config.Mail.ProxyDomain)
	line("   AWS          %s", s.awsURL())
	line("   Mail         %s (%s)", filepath.Join(s.dir, local.MailDir), way)
	line("   Credentials  %s", filepath.Join(s.dir, local.DemoDir))

	line("\n== Try next")
	host, port, _ := net.SplitHostPort(s.whois.Addr().String())
	line("   whois -h %s -p %s registrar:dp.alpha", host, port)
	line("   swaks --server %s --from noc@alpha.example --to %s --h-Subject '[dp.alpha] COMMAND' \\", s.smtp.Addr(), robot)
	line(`     --body "command: get balance\nmnt-by: dp.alpha\nsource: %s\npassword: $(cat '%s')"`,
		s.Config.Source, local.DemoCredentials(s.dir, "dp.alpha").Password)
	variables := emulator.Variables(s.awsURL(), emulator.Dummy)
	line("   unset AWS_PROFILE")
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		line("   export %s=%s", name, variables[name])
	}
	line("   go run ./cmd/dpnic registrar list --stack %s", s.stack)
	line("   go run ./cmd/dpnic run zone --stack %s", s.stack)
	line("   aws s3 cp s3://%s/%s -", s.zoneBucket, zone.CurrentKey(first))
}
