package runner

import (
	"context"
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"net/http/httputil"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/frontend/web"
	"dpnic/localstack/apigateway"
	"dpnic/localstack/template"
)

// maxPayload is API Gateway's.
const maxPayload = 10 << 20

// ServeAPI plays the template's HTTP API, without TLS, until ctx ends.
func (r *Runner) ServeAPI(ctx context.Context, l net.Listener) error {
	for name, f := range r.Template.Functions {
		for _, e := range f.Events {
			if e.Type != template.HTTPEvent {
				continue
			}
			server := &http.Server{Handler: http.MaxBytesHandler(r.api(name), maxPayload), ReadHeaderTimeout: time.Minute}
			defer context.AfterFunc(ctx, func() { _ = server.Close() })()
			if err := server.Serve(l); !errors.Is(err, http.ErrServerClosed) {
				return err
			}
			return nil
		}
	}
	return errors.New("the template gives no function an HttpApi event")
}

// api turns each request into an event for a function.
func (r *Runner) api(function string) http.Handler {
	handle := func(ctx context.Context, e events.APIGatewayV2HTTPRequest) (answer events.APIGatewayV2HTTPResponse, err error) {
		payload, err := json.Marshal(e)
		if err == nil {
			payload, err = r.invoke(ctx, function, payload)
		}
		if err == nil {
			err = json.Unmarshal(payload, &answer)
		}
		return answer, err
	}
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		proxy := httputil.ReverseProxy{
			Rewrite:   func(*httputil.ProxyRequest) {},
			Transport: apigateway.Gateway{Handle: handle, Source: web.Client(request).String()},
			ErrorHandler: func(w http.ResponseWriter, _ *http.Request, err error) {
				if _, large := errors.AsType[*http.MaxBytesError](err); large {
					http.Error(w, "The request is larger than API Gateway's 10 MB.", http.StatusRequestEntityTooLarge)
					return
				}
				r.Log.Error("a function failed", "function", function, "error", err)
				http.Error(w, "The function failed; see the runner's log.", http.StatusInternalServerError)
			},
		}
		proxy.ServeHTTP(w, request)
	})
}
