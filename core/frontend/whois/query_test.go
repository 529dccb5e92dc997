package whois

import (
	"regexp"
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/core/policy"
	"dpnic/core/registry"
)

var naming = &policy.Policy{Source: "DPNIC", RegistrarPrefix: "dp."}

func sample(with registry.Related) query {
	return query{kind: model.KindDomain, name: "sample.dp.ua", with: with}
}

var (
	plain      = sample(registry.Related{})
	everything = sample(registry.Related{Registrar: true, Registrant: true, Admin: true, Tech: true})
	short      = query{kind: model.KindDomain, name: "sample.dp.ua", short: true}
	idn        = query{kind: model.KindDomain, name: "xn--d1acufc.dp.ua"}
)

var wellFormed = map[string]query{
	"sample.dp.ua":              plain,
	" \tSample.DP.UA. ":         plain,
	"DOMAIN:sample.dp.ua":       plain,
	"domain: sample.dp.ua":      plain,
	"/r sample.dp.ua":           sample(registry.Related{Registrar: true}),
	"/o sample.dp.ua":           sample(registry.Related{Registrant: true}),
	"/a sample.dp.ua":           sample(registry.Related{Admin: true}),
	"/t sample.dp.ua":           sample(registry.Related{Tech: true}),
	"/roat domain:sample.dp.ua": everything,
	"/T /a\t/O /r sample.dp.ua": everything,
	"/r/o /att sample.dp.ua":    everything,
	"/s sample.dp.ua":           short,
	"/roSat sample.dp.ua":       short,
	"/s /r sample.dp.ua":        short,
	"домен.dp.ua":               idn,
	"domain:ДОМЕН.dp.ua.":       idn,
	"XN--D1ACUFC.dp.ua":         idn,
	"host:NS.домен.dp.ua.":      {kind: model.KindHost, name: "ns.xn--d1acufc.dp.ua"},
	"contact:Olena":             {kind: model.KindContact, name: "olena"},
	"Contact:OLENA-DPNIC":       {kind: model.KindContact, name: "olena"},
	"registrar:DP.Alpha":        {kind: model.KindRegistrar, name: "dp.alpha"},
	"registrar:ALPHA-MNT":       {kind: model.KindRegistrar, name: "dp.alpha"},
}

var illFormed = []string{
	"", " ", "/", "/r", "/ sample.dp.ua", "/r/ sample.dp.ua", "/x sample.dp.ua", "/rsample.dp.ua", "sample.dp.ua /r",
	"sample", "sample..dp.ua", "sample.-dp.ua", "sample.dp.ua other.dp.ua", "192.0.2.1", "2001:db8::1",
	":sample.dp.ua", "domain:", "zone:dp.ua", "domain:domain:sample.dp.ua", "contact:a", "contact:Олена", "registrar:alpha",
	"sample\x00.dp.ua", "\x1b[2J.dp.ua", "sample.dp.ua\nstatus: ok", "\xe4\xee\xec\xe5\xed.dp.ua",
}

func TestEveryOrdinaryFormOfAQueryIsRead(t *testing.T) {
	for text, want := range wellFormed {
		if got, err := parse(naming, text); err != nil || got != want {
			t.Errorf("%q: got %+v, %v; want %+v", text, got, err, want)
		}
	}
}

func TestAnIllFormedQueryIsRefused(t *testing.T) {
	for _, text := range illFormed {
		if got, err := parse(naming, text); err == nil {
			t.Errorf("%q was read as %+v", text, got)
		}
	}
}

func TestAQueryHasAtMost512Bytes(t *testing.T) {
	longest := plain.name + strings.Repeat(" ", 512-len(plain.name))
	if _, err := parse(naming, longest); err != nil {
		t.Errorf("512 bytes: %v", err)
	}
	if _, err := parse(naming, longest+" "); err == nil {
		t.Error("513 bytes were accepted")
	}
}

// FuzzParse checks that whatever parses is safe to echo, and is in canonical form.
func FuzzParse(f *testing.F) {
	for text := range wellFormed {
		f.Add(text)
	}
	for _, text := range illFormed {
		f.Add(text)
	}
	safe := regexp.MustCompile(`^[a-z0-9.-]{2,253}$`)
	f.Fuzz(func(t *testing.T, text string) {
		q, err := parse(naming, text)
		if err != nil {
			return
		}
		if !safe.MatchString(q.name) {
			t.Fatalf("%q gave the name %q", text, q.name)
		}
		again, err := parse(naming, string(q.kind)+":"+q.name)
		if err != nil || again.kind != q.kind || again.name != q.name {
			t.Fatalf("%q gave %+v, which reads back as %+v, %v", text, q, again, err)
		}
	})
}
