package httpd

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"dpnic/core/frontend/web"
)

func TestLargeBodiesShareABudgetAndSmallOnesAlwaysFit(t *testing.T) {
	var (
		handler   http.Handler
		meanwhile func()
	)
	status := func(size int64) int {
		r, w := httptest.NewRequest(http.MethodPost, "/", nil), httptest.NewRecorder()
		r.ContentLength = size
		handler.ServeHTTP(w, r)
		return w.Code
	}
	handler = withinBudget(web.MaxBodyBytes, http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		if do := meanwhile; do != nil {
			meanwhile = nil
			do()
		}
	}))
	meanwhile = func() {
		for size, want := range map[int64]int{smallBody: 200, smallBody + 1: 503, -1: 503} {
			if got := status(size); got != want {
				t.Errorf("%d bytes beside a full budget: status %d, want %d", size, got, want)
			}
		}
	}
	for range 2 {
		if got := status(web.MaxBodyBytes); got != 200 {
			t.Errorf("a large body alone: status %d", got)
		}
	}
}
