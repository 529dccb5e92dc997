package awstest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/netip"
	"net/url"
	"os"
	"path"
	"sync"
	"testing"
)

// motoVariable holds moto's URL.
const motoVariable = "DPNIC_MOTO"

// proxy stands between one test and moto.
type proxy struct {
	url       string
	transport http.Transport
	sent      []Mail // guarded by turn
}

var (
	// turn lets one request at a time through to moto, which is not
	// thread-safe: concurrent conditional debits overdraw a balance.
	turn sync.Mutex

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
	moto, err := parseMoto(os.Getenv(motoVariable))
	if err != nil {
		t.Fatal(err)
	}
	p := &proxy{}
	server := httptest.NewServer(&httputil.ReverseProxy{
		Rewrite:   func(r *httputil.ProxyRequest) { r.SetURL(moto) },
		Transport: p,
	})
	p.url = server.URL
	proxies[t.Name()] = p
	t.Cleanup(func() {
		server.Close()
		p.transport.CloseIdleConnections()
		proxiesMu.Lock()
		defer proxiesMu.Unlock()
		delete(proxies, t.Name())
	})
	return p
}

func parseMoto(value string) (*url.URL, error) {
	if value == "" {
		return nil, errors.New(motoVariable + " is not set: run this test under .ci/with-moto")
	}
	if u, err := url.Parse(value); err == nil && u.Scheme == "http" {
		if addr, err := netip.ParseAddrPort(u.Host); err == nil && addr.Addr().IsLoopback() {
			return u, nil
		}
	}
	return nil, fmt.Errorf("%s is %q, not a loopback URL such as http://127.0.0.1:5000", motoVariable, value)
}

// RoundTrip passes a request to moto, and notes any mail that moto accepts.
func (p *proxy) RoundTrip(r *http.Request) (*http.Response, error) {
	// The turn must last until moto has finished, even if the client gives up,
	// and no longer, even if the client is slow. Hence both bodies are buffered.
	r = r.Clone(context.WithoutCancel(r.Context()))
	request, err := buffer(&r.Body)
	if err != nil {
		return nil, err
	}
	turn.Lock()
	defer turn.Unlock()
	response, err := p.transport.RoundTrip(r)
	if err != nil {
		return nil, err
	}
	if _, err := buffer(&response.Body); err != nil {
		return nil, err
	}
	if r.URL.Path == sendEmailPath && response.StatusCode == http.StatusOK {
		mail, err := parseMail(request)
		if err != nil {
			return nil, err
		}
		p.sent = append(p.sent, mail)
	}
	return response, nil
}

// buffer reads a body and replaces it with a copy.
func buffer(body *io.ReadCloser) ([]byte, error) {
	if *body == nil {
		return nil, nil
	}
	data, err := io.ReadAll(*body)
	err = errors.Join(err, (*body).Close())
	*body = io.NopCloser(bytes.NewReader(data))
	return data, err
}
