// Package apigateway plays API Gateway, so that a suite can send the same requests
// to a server and to the function.
package apigateway

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/aws/aws-lambda-go/events"
	"github.com/aws/aws-lambda-go/lambda"

	"dpnic/infra/server/httpd"
)

// Gateway is an http.RoundTripper that opens no connection. Give it https
// URLs, or a cookie jar will keep the Secure cookies to itself.
type Gateway struct {
	Handle httpd.EventHandler
	// Source is the client's address. Empty means loopback, which has no rate limit.
	Source string
}

// RoundTrip sends a request as an event, through JSON both ways as Lambda does.
func (g Gateway) RoundTrip(r *http.Request) (*http.Response, error) {
	e, err := g.eventOf(r)
	if err != nil {
		return nil, err
	}
	payload, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	if payload, err = lambda.NewHandler(g.Handle).Invoke(r.Context(), payload); err != nil {
		return nil, err
	}
	var answer events.APIGatewayV2HTTPResponse
	if err := json.Unmarshal(payload, &answer); err != nil {
		return nil, err
	}
	return responseOf(r, answer)
}

func (g Gateway) eventOf(r *http.Request) (events.APIGatewayV2HTTPRequest, error) {
	e := events.APIGatewayV2HTTPRequest{
		Version: "2.0", RouteKey: "$default", RawPath: r.URL.EscapedPath(), RawQueryString: r.URL.RawQuery,
		Headers: map[string]string{"host": cmp.Or(r.Host, r.URL.Host)},
	}
	e.RequestContext.DomainName = e.Headers["host"]
	e.RequestContext.HTTP = events.APIGatewayV2HTTPRequestContextHTTPDescription{Method: r.Method, Path: r.URL.Path, SourceIP: cmp.Or(g.Source, "127.0.0.1")}
	for name, values := range r.Header {
		if name == "Cookie" {
			e.Cookies = strings.Split(strings.Join(values, "; "), "; ")
		} else {
			e.Headers[strings.ToLower(name)] = strings.Join(values, ",")
		}
	}
	if r.Body == nil {
		return e, nil
	}
	body, err := io.ReadAll(r.Body)
	// API Gateway passes only text as it is. Forms come in base64.
	if e.Body = string(body); !strings.HasPrefix(r.Header.Get("Content-Type"), "text/") || !utf8.Valid(body) {
		e.Body, e.IsBase64Encoded = base64.StdEncoding.EncodeToString(body), true
	}
	return e, errors.Join(err, r.Body.Close())
}

func responseOf(r *http.Request, answer events.APIGatewayV2HTTPResponse) (*http.Response, error) {
	body := []byte(answer.Body)
	if answer.IsBase64Encoded {
		var err error
		if body, err = base64.StdEncoding.DecodeString(answer.Body); err != nil {
			return nil, err
		}
	}
	header := http.Header{}
	for name, value := range answer.Headers {
		header.Set(name, value)
	}
	for _, cookie := range answer.Cookies {
		header.Add("Set-Cookie", cookie)
	}
	return &http.Response{
		StatusCode: answer.StatusCode, Status: http.StatusText(answer.StatusCode), Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1,
		Header: header, Body: io.NopCloser(bytes.NewReader(body)), ContentLength: int64(len(body)), Request: r,
	}, nil
}
