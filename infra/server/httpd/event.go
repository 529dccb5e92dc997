package httpd

import (
	"bytes"
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"runtime/debug"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/infra/app"
)

// maxAnswerBytes, in base64 and with its headers, fits in Lambda's 6 MB.
const maxAnswerBytes = 4_500_000

// EventHandler answers API Gateway's HTTP API, in payload format 2.0.
type EventHandler func(context.Context, events.APIGatewayV2HTTPRequest) (events.APIGatewayV2HTTPResponse, error)

// Function returns the whole site, for one of many instances of a Lambda function.
func Function(a *app.App) EventHandler { return Events(handler(a, sharedLimit(a)), a.Log) }

// Events makes a handler answer events.
func Events(h http.Handler, log *slog.Logger) EventHandler {
	return func(ctx context.Context, e events.APIGatewayV2HTTPRequest) (events.APIGatewayV2HTTPResponse, error) {
		r, err := requestOf(e)
		if err != nil {
			return events.APIGatewayV2HTTPResponse{}, fmt.Errorf("request %q: %w", e.RequestContext.RequestID, err)
		}
		w := record(h, r.WithContext(ctx), log)
		if r.Method == http.MethodHead {
			w.body.Reset()
		}
		if w.body.Len() > maxAnswerBytes {
			w = serverError("The answer is larger than 4.5 MB; ask for less at a time.")
		}
		return w.response(), nil
	}
}

// record runs a handler. If it panics, what it wrote is dropped, so that half a
// file is not taken for the whole, and the instance lives on.
func record(h http.Handler, r *http.Request, log *slog.Logger) (w *recorder) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		// A handler that aborts has logged why.
		if err, _ := cause.(error); !errors.Is(err, http.ErrAbortHandler) {
			log.ErrorContext(r.Context(), "a request panicked", "path", r.URL.Path, "cause", cause, "stack", string(debug.Stack()))
		}
		w = serverError("The answer broke off; try again.")
	}()
	w = &recorder{header: http.Header{}}
	h.ServeHTTP(w, r)
	return w
}

func serverError(text string) *recorder {
	w := &recorder{header: http.Header{}}
	http.Error(w, text, http.StatusInternalServerError)
	return w
}

func requestOf(e events.APIGatewayV2HTTPRequest) (*http.Request, error) {
	source, err := netip.ParseAddr(e.RequestContext.HTTP.SourceIP)
	if err != nil {
		return nil, fmt.Errorf("it has no source address; the payload format must be 2.0: %w", err)
	}
	body := []byte(e.Body)
	if e.IsBase64Encoded {
		if body, err = base64.StdEncoding.DecodeString(e.Body); err != nil {
			return nil, fmt.Errorf("decode its body: %w", err)
		}
	}
	// The path can come decoded already, with a bare percent sign in it.
	target := &url.URL{Path: cmp.Or(e.RawPath, "/"), RawQuery: e.RawQueryString}
	if path, err := url.PathUnescape(target.Path); err == nil {
		target.Path, target.RawPath = path, target.Path
	}
	r := &http.Request{
		Method: e.RequestContext.HTTP.Method, URL: target, RequestURI: target.RequestURI(),
		Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1, Header: http.Header{},
		Body: io.NopCloser(bytes.NewReader(body)), ContentLength: int64(len(body)),
		RemoteAddr: netip.AddrPortFrom(source, 0).String(),
	}
	for name, value := range e.Headers {
		r.Header.Set(name, value)
	}
	if len(e.Cookies) > 0 {
		r.Header.Set("Cookie", strings.Join(e.Cookies, "; "))
	}
	r.Host = cmp.Or(e.RequestContext.DomainName, r.Header.Get("Host"))
	markSecure(r) // An HTTP API speaks nothing but HTTPS.
	return r, nil
}

// recorder keeps an answer. As on a connection, headers set after the status are lost.
type recorder struct {
	header, sent http.Header
	status       int
	body         bytes.Buffer
}

func (w *recorder) Header() http.Header { return w.header }

func (w *recorder) WriteHeader(status int) {
	if w.status == 0 {
		w.status, w.sent = status, w.header.Clone()
	}
}

func (w *recorder) Write(p []byte) (int, error) {
	w.WriteHeader(http.StatusOK)
	if w.body.Len() == 0 && len(p) > 0 && w.sent.Get("Content-Type") == "" {
		w.sent.Set("Content-Type", http.DetectContentType(p))
	}
	return w.body.Write(p)
}

// response always uses base64: JSON would change bytes that are not UTF-8, and swell markup more.
func (w *recorder) response() events.APIGatewayV2HTTPResponse {
	w.WriteHeader(http.StatusOK)
	answer := events.APIGatewayV2HTTPResponse{
		StatusCode: w.status, Headers: map[string]string{}, Cookies: w.sent.Values("Set-Cookie"),
		Body: base64.StdEncoding.EncodeToString(w.body.Bytes()), IsBase64Encoded: true,
	}
	w.sent.Del("Set-Cookie")
	for name, values := range w.sent {
		answer.Headers[name] = strings.Join(values, ", ")
	}
	return answer
}
