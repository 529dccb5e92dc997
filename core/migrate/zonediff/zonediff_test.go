package zonediff

import (
	"fmt"
	"strings"
	"testing"
)

const plain = "a.dp.ua. 60 IN NS ns.a.dp.ua.\na.dp.ua. 60 IN NS ns.example.net.\nns.a.dp.ua. 60 IN AAAA 2001:db8::1\n"

func TestOnlyTheRecordsDataCounts(t *testing.T) {
	ours, err := Read(strings.NewReader(plain), "dp.ua")
	if err != nil {
		t.Fatal(err)
	}
	for old, want := range map[string]string{
		"\ufeff$ORIGIN DP.UA.\r\n@ SOA ns h 1 2 3 4 5\r\nNS.A 9 AAAA 2001:DB8:0::1\r\nA NS NS.Example.NET.\r\n NS ns.a\r\n NSEC b NS": "[]",
		plain + "b NS ns.a":             "[{missing b.dp.ua NS [ns.a.dp.ua.] []}]",
		"a NS ns.a":                     "[{different a.dp.ua NS [ns.a.dp.ua.] [ns.a.dp.ua. ns.example.net.]} {extra ns.a.dp.ua AAAA [] [2001:db8::1]}]",
		plain + "$INCLUDE other.zone\n": "$INCLUDE directive not allowed",
		plain + "b NS":                  "line: 4",
		"; nothing":                     "holds no record",
	} {
		z, err := Read(strings.NewReader(old), "dp.ua")
		got := fmt.Sprint(Compare(z, ours))
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && got != want {
			t.Errorf("%q: %s, %v; want %s", old, got, err, want)
		}
	}
}
