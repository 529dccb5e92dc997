package local_test

import (
	"os"
	"strings"
	"testing"

	"dpnic/core/policy"
	"dpnic/infra/config"
	"dpnic/infra/testing/localtest"
)

func TestByMailAContactThatGainsAnOrganizationIsHiddenUnlessItAsks(t *testing.T) {
	d := localtest.Start(t, policy.DPUA)
	d.Register("lypa.dp.ua")
	for _, step := range []struct {
		fields, warning string
		public          bool
	}{
		{"organization: Приватна особа\ndisclose: YES\n", "recorded their consent", false},
		{"organization: n/a\n", "recorded their consent", false},
		{"organization: ФОП Верба Ольга\n", "recorded their consent", false},
		{"organization: ТОВ «Фопос»\n", "gained an organization", false},
		{"disclose: YES\n", "recorded their consent", false},
		{"organization: ТОВ «Фопос»\ndisclose: YES\n", "", true},
	} {
		replies := d.Send(d.Request(localtest.Alpha, "MODIFY olha", localtest.ContactFields+step.fields))
		localtest.Expect(t, replies, "ACCEPTED", "CONTACT CHANGED")
		wantText(t, strings.Join(strings.Fields(replies[1].Body), " "), step.warning, true)
		wantText(t, d.WHOIS("/o lypa.dp.ua"), "Sadova", step.public)
	}
}

func TestWHOISGivesAQueryWithNoFlagsTheConfiguredOnes(t *testing.T) {
	d := localtest.Start(t, policy.DPUA)
	d.Register("lypa.dp.ua")
	wantText(t, d.WHOIS("lypa.dp.ua"), "% Registr", false)
	d.Stop()
	d.Must(os.WriteFile(d.Path(config.FileName), []byte(strings.Replace(d.File(config.FileName), "# default_flags", "default_flags", 1)), 0o600))
	d = localtest.Open(t, d.Dir)
	d.Serve()
	for _, heading := range []string{"% Registrar:", "% Registrant:", "% Administrative Contacts:", "% Technical Contacts:"} {
		wantText(t, d.WHOIS("lypa.dp.ua"), heading, true)
		wantText(t, d.WHOIS("/r lypa.dp.ua"), heading, heading == "% Registrar:")
		wantText(t, d.WHOIS("/s lypa.dp.ua"), heading, false)
	}
}
