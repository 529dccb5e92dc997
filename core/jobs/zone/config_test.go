package zone

import (
	"slices"
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/core/model/names"
)

func TestABadRecordIsRefusedWithItsLineAndCause(t *testing.T) {
	for line, cause := range map[string]string{
		"$INCLUDE more.zone":             "directives",
		"$GENERATE 1-9 h$ A 192.0.2.$":   "directives",
		"($GENERATE 1-9 h$ A 192.0.2.$)": "directives",
		"$ORIGIN example.":               "directives",
		"a A 192.0.2.1\nb A 192.0.2.2":   "line break",
		" IN A 192.0.2.1":                "begin with a name",
		"a A 192.0.2":                    "bad A",
		"a MX":                           "dns:",
		"a TXT ":                         "no data",
		`a MX \# 2 000a`:                 "not valid for its type",
		"a TLSA 3 1 1 XYZ":               "hex",
		"@ SOA ns noc 1 1 1 1 1":         "SOA record itself",
		"@ ZONEMD 1 1 1 00":              "ZONEMD record itself",
		"@ DNAME elsewhere.example.":     "type DNAME is not allowed",
		"a.example. A 192.0.2.1":         "outside the zone",
		"xdp.ua. A 192.0.2.1":            "outside the zone",
		"пошта A 192.0.2.1":              "Punycode",
		"a CH TXT hello":                 "class must be IN",
		"a 2147483648 A 192.0.2.1":       "TTL must be",
		"@ NS ns.registry.example.":      "in its settings",
		"@ CNAME www":                    "cannot have a CNAME",
		"* NS ns.registry.example.":      "wildcard",
		"www CNAME @":                    "no other record",
		"lab NS ns.lab":                  "ns.lab.dp.ua is inside the zone",
		"lab DS 1 13 2 ABCD":             "32 bytes, not 2",
		"lab DS 1 13 200 ABCD":           "needs NS records",
		"www 60 A 192.0.2.2":             "one TTL",
	} {
		t.Run(line, func(t *testing.T) {
			wantMention(t, config("dp.ua", "; the web site", line, "www A 192.0.2.1").Check(), "zone dp.ua: record 2, ", cause)
		})
	}
}

func TestBadSettingsAreRefusedWithTheirCause(t *testing.T) {
	for cause, change := range map[string]func(*Config){
		"empty label":           func(c *Config) { c.Name = "" },
		`"DP.UA." as dp.ua`:     func(c *Config) { c.Name = "DP.UA." },
		"no name server":        func(c *Config) { c.NameServers = nil },
		"not a full name":       func(c *Config) { c.NameServers = []names.Host{"ns1"} },
		"needs an A or AAAA":    func(c *Config) { c.NameServers, c.Records = []names.Host{"ns.dp.ua"}, []string{"ns TXT soon"} },
		"not a mail address":    func(c *Config) { c.Hostmaster = "" },
		"too long for an SOA":   func(c *Config) { c.Hostmaster = model.Email(strings.Repeat("a", 64) + "@registry.example") },
		"at most 2147483647":    func(c *Config) { c.TTL = 1 << 31 },
		"refresh plus retry (4": func(c *Config) { c.Expire = 600 },
	} {
		c := config("dp.ua")
		change(&c)
		wantMention(t, c.Check(), cause)
	}
}

func TestConfiguredTimesReplaceTheDefaults(t *testing.T) {
	c := config("dp.ua", "www A 192.0.2.1")
	c.TTL, c.Refresh, c.Retry, c.Expire, c.NegativeTTL = 120, 7200, 300, 86400, 60
	f := setup(t, c)
	f.addNumbered(1)
	f.run()
	wantMention(t, f.read(CurrentKey("dp.ua")), " 2031031500 7200 300 86400 60\n", "www.dp.ua.\t120\t", "n0.dp.ua.\t120\t")
}

func TestTheNamesThatOwnRecordsUseAreReserved(t *testing.T) {
	c := config("dp.ua", "WWW A 192.0.2.1", "@ MX 10 mail.hoster", "ns1.nic A 192.0.2.2", "_dmarc.nic.dp.ua. TXT none", "_dmarc TXT none", "* TXT any")
	if got, want := c.Reserved(), []names.Domain{"_dmarc.dp.ua", "nic.dp.ua", "www.dp.ua"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// A line that passes Check must never make a later build fail.
func FuzzAcceptedRecordsGiveAZoneThatPassesItsCheck(f *testing.F) {
	for _, line := range []string{"www A 192.0.2.1", `@ TXT "a\"b" c`, "@ MX 1 M\\065il", "x HTTPS 1 . port=8443", `x A \# 4 c0000201`, "x LOC 48 27 N 35 2 E 60m"} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		v := newView([]Config{config("dp.ua", line)}, start)
		d := v.drafts[0]
		if d.err != nil {
			return
		}
		v.finish(d)
		file, discard, err := scratchFile()
		if err != nil {
			t.Fatal(err)
		}
		defer discard()
		meant, err := write(t.Context(), file, v.contents(d))
		if err == nil {
			err = verify(t.Context(), file, meant)
		}
		if err != nil {
			t.Error(err)
		}
	})
}
