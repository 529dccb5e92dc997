package emulator

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httputil"
	"net/url"
	"sync"
)

// Proxy returns a handler that passes requests to an emulator through a transport.
func Proxy(target *url.URL, through http.RoundTripper) *httputil.ReverseProxy {
	return &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(target) }, Transport: through}
}

// Transport is a function that serves as an http.RoundTripper.
type Transport func(*http.Request) (*http.Response, error)

// RoundTrip calls the function.
func (t Transport) RoundTrip(r *http.Request) (*http.Response, error) { return t(r) }

// turn is shared by all of a process's proxies, since they share one moto.
var turn sync.Mutex

// Serial lets one request at a time through. moto is not thread-safe:
// concurrent conditional debits overdraw a balance.
func Serial(next http.RoundTripper) http.RoundTripper {
	return Transport(func(r *http.Request) (*http.Response, error) {
		// The turn must last until moto has finished, even if the client gives up,
		// and no longer, even if the client is slow. Hence both bodies are buffered.
		r = r.Clone(context.WithoutCancel(r.Context()))
		if _, err := Buffer(&r.Body); err != nil {
			return nil, err
		}
		turn.Lock()
		defer turn.Unlock()
		response, err := next.RoundTrip(r)
		if err != nil {
			return nil, err
		}
		if _, err := Buffer(&response.Body); err != nil {
			return nil, err
		}
		return response, nil
	})
}

// Buffer reads a body and replaces it with a copy.
func Buffer(body *io.ReadCloser) ([]byte, error) {
	if *body == nil {
		return nil, nil
	}
	data, err := io.ReadAll(*body)
	err = errors.Join(err, (*body).Close())
	*body = io.NopCloser(bytes.NewReader(data))
	return data, err
}

// Answer returns a response in JSON, given in the emulator's stead.
func Answer(status int, body string) *http.Response {
	return &http.Response{
		StatusCode: status, Header: http.Header{"Content-Type": {"application/json"}},
		ContentLength: int64(len(body)), Body: io.NopCloser(bytes.NewReader([]byte(body))),
	}
}
