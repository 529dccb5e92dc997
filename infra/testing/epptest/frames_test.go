//go:build outside

package epptest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dpnic/infra/eppclient"
	"dpnic/infra/testing/localtest"
)

// The frames run in this order. Each has a code as it is printed, and one
// with example.com turned into a name of the zone that Alpha has registered.
var rfcFrames = []struct {
	name           string
	printed, local int
}{
	{"rfc5730-01-hello", 0, 0},
	{"rfc5730-02-obj-info", 2307, 2307},
	{"rfc5730-03-login", 2002, 2002},
	{"rfc5730-05-obj-check", 2307, 2307},
	{"rfc5730-06-obj-info", 2307, 2307},
	{"rfc5730-07-poll-req", 1300, 1300},
	{"rfc5730-08-poll-ack", 2303, 2303},
	{"rfc5730-09-obj-transfer-query", 2307, 2307},
	{"rfc5730-10-obj-create", 2307, 2307},
	{"rfc5730-11-obj-delete", 2307, 2307},
	{"rfc5730-12-obj-renew", 2307, 2307},
	{"rfc5730-13-obj-transfer-request", 2307, 2307},
	{"rfc5730-14-obj-update", 2307, 2307},
	{"rfc5733-01-contact-check", 1000, 1000},
	{"rfc5733-04-contact-create", 1000, 1000},
	{"rfc5733-02-contact-info", 1000, 1000},
	{"rfc5733-03-contact-transfer-query", 2101, 2101},
	{"rfc5733-06-contact-transfer-request", 2101, 2101},
	{"rfc5733-07-contact-update", 1000, 1000},
	{"rfc5733-05-contact-delete", 2304, 2304}, // The update has forbidden it.
	{"rfc5731-01-domain-check", 1000, 1000},
	{"rfc5731-05-domain-create", 2005, 1000},
	{"rfc5731-02-domain-info", 2005, 1000},
	{"rfc5731-03-domain-info", 2005, 1000},
	{"rfc5731-04-domain-transfer-query", 2005, 2301},
	{"rfc5731-07-domain-renew", 2005, 2105},
	{"rfc5731-08-domain-transfer-request", 2005, 2106},
	{"rfc5731-09-domain-update", 2005, 2303},
	{"rfc5732-01-host-check", 1000, 1000},
	{"rfc5732-03-host-create", 2306, 1000}, // An external host takes no addresses.
	{"rfc5732-02-host-info", 2303, 1000},
	{"rfc5732-05-host-update", 2102, 2102},
	{"rfc5732-04-host-delete", 2303, 1000},
	{"rfc5910-01-domain-create", 2102, 2102},
	{"rfc5910-02-domain-create", 2102, 2102},
	{"rfc5910-03-domain-create", 2306, 2306},
	{"rfc5910-04-domain-update", 2005, 2303}, // It removes a record that is not there.
	{"rfc5910-05-domain-update", 2102, 2102},
	{"rfc5910-06-domain-update", 2306, 2306},
	{"rfc5910-07-domain-update", 2005, 2303},
	{"rfc5910-08-domain-update", 2103, 2103}, // The RFC has secDNS-1.0 here.
	{"rfc5910-09-domain-update", 2102, 2102},
	{"rfc5731-06-domain-delete", 2005, 1000},
	{"rfc3915-01-domain-update", 2005, 1000},
	{"rfc3915-02-domain-update", 2005, 1000},
	{"rfc5730-04-logout", 1500, 1500},
}

func TestEveryFrameOfTheRFCsGetsAFittingReply(t *testing.T) {
	if files, err := filepath.Glob(shared(t, "rfc-frames", "*.xml")); err != nil || len(files) != len(rfcFrames) {
		t.Fatalf("there are %d frames, and the table has %d (%v)", len(files), len(rfcFrames), err)
	}
	printed, local := logIn(localtest.Start(t, ""), alpha, "ietf"), logIn(localtest.Start(t, ""), alpha, "ietf")
	local.want(1000, on("contact", "create", `<id>jd1234</id><postalInfo type="int"><name>Ivan Hudz</name>`+
		"<addr><city>Dnipro</city><cc>UA</cc></addr></postalInfo><email>ivan@example.com</email>"))
	for _, host := range []string{"ns1.example.net", "ns2.example.net"} {
		local.want(1000, on("host", "create", "<name>"+host+"</name>"))
	}
	for _, f := range rfcFrames {
		frame, err := os.ReadFile(shared(t, "rfc-frames", f.name+".xml"))
		local.demo.Must(err)
		check := func(how string, reply eppclient.Reply, want int) {
			if reply.Code != want {
				t.Errorf("%s, %s: want %d, got %d (%v)", f.name, how, want, reply.Code, reply.Err())
			}
		}
		check("as printed", printed.raw(string(frame)), f.printed)
		check("in the zone", local.raw(strings.ReplaceAll(string(frame), "example.com", "example.dp.ua")), f.local)
	}
	local.demo.Must(lint(t, "ietf", append(printed.replies, local.replies...)))
}
