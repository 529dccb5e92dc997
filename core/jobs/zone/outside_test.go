//go:build outside

package zone

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestBINDAndLDNSAcceptTheZones(t *testing.T) {
	for _, f := range []*fixture{varied(t), setup(t)} {
		f.run()
		for _, c := range f.Zones {
			path := f.path(CurrentKey(c.Name))
			// -i local keeps it from looking names up.
			out, err := exec.Command("named-checkzone", "-i", "local", "-k", "fail", "-n", "fail", "-m", "fail", string(c.Name), path).CombinedOutput()
			if want := "zone " + string(c.Name) + "/IN: loaded serial 2031031500\nOK\n"; err != nil || string(out) != want {
				t.Errorf("named-checkzone %s: %v\n%s", c.Name, err, out)
			}
			if out, err := exec.Command("ldns-verify-zone", "-Z", path).CombinedOutput(); err != nil {
				t.Errorf("ldns-verify-zone %s: %v\n%s", c.Name, err, out)
			}
		}
	}
}

func TestLDNSNoticesChangedGlue(t *testing.T) {
	f := varied(t)
	f.run()
	path := f.path("changed.zone")
	f.must(os.WriteFile(path, []byte(strings.Replace(f.read(CurrentKey("dp.ua")), "192.0.2.70", "192.0.2.71", 1)), 0o600))
	out, err := exec.Command("ldns-verify-zone", "-Z", path).CombinedOutput()
	if err == nil || !strings.Contains(string(out), "ZONEMD") {
		t.Errorf("ldns-verify-zone: %v\n%s", err, out)
	}
}
