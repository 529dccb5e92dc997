package whoisd

import (
	"net"
	"strings"
	"testing"
)

// BenchmarkQuery includes the client's work.
func BenchmarkQuery(b *testing.B) {
	r := start(b, Limits{})
	b.ReportAllocs()
	for b.Loop() {
		conn, err := net.Dial("tcp", r.listener.Addr().String())
		r.Must(err)
		if reply := r.exchange(conn, "sample.dp.ua\r\n"); !strings.Contains(reply, "192.0.2.1") {
			b.Fatal(reply)
		}
	}
}
