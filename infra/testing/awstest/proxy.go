package awstest

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"sync"
	"testing"

	"dpnic/localstack/emulator"
)

// proxy stands between one test and moto.
type proxy struct {
	url string

	mu   sync.Mutex
	sent []Mail
}

var (
	proxiesMu sync.Mutex
	proxies   = map[string]*proxy{} // by the name of the test
)

// proxyFor returns the proxy of a test or of its nearest parent, or starts one.
func proxyFor(t testing.TB) *proxy {
	t.Helper()
	proxiesMu.Lock()
	defer proxiesMu.Unlock()
	for name := t.Name(); name != path.Dir(name); name = path.Dir(name) {
		if p := proxies[name]; p != nil {
			return p
		}
	}
	moto, err := emulator.ParseMoto(os.Getenv(emulator.MotoVariable))
	if err != nil {
		t.Fatal(err)
	}
	p, transport := &proxy{}, &http.Transport{}
	server := httptest.NewServer(emulator.Proxy(moto, emulator.Serial(emulator.CopyMail(transport, p.keep))))
	p.url = server.URL
	proxies[t.Name()] = p
	t.Cleanup(func() {
		server.Close()
		transport.CloseIdleConnections()
		proxiesMu.Lock()
		defer proxiesMu.Unlock()
		delete(proxies, t.Name())
	})
	return p
}

func (p *proxy) keep(m Mail) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sent = append(p.sent, m)
	return nil
}
