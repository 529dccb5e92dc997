package httpd

import (
	"net/http"

	"golang.org/x/sync/semaphore"

	"dpnic/core/frontend/web"
)

const (
	// smallBody is above every form but an uploaded list, and needs no share of the budget.
	smallBody = 32 << 10
	// bodyBudget is what all larger bodies may hold at once. Without it, every
	// connection could keep a megabyte in memory.
	bodyBudget = 32 << 20
)

// withinBudget answers 503 to a large request for which there is no room now.
func withinBudget(budget int64, next http.Handler) http.Handler {
	room := semaphore.NewWeighted(budget)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		size := r.ContentLength
		if size < 0 {
			size = web.MaxBodyBytes
		}
		// A body past the limit is refused unread, so it needs no room.
		if size > smallBody && size <= web.MaxBodyBytes {
			if !room.TryAcquire(size) {
				w.Header().Set("Retry-After", "5")
				w.Header().Set("Connection", "close")
				busy := web.T("Too many large requests are under way; send this one again in a moment.", "Зараз забагато великих запитів; надішліть цей ще раз за мить.")
				http.Error(w, busy.In(web.LanguageOf(r)), http.StatusServiceUnavailable)
				return
			}
			defer room.Release(size)
		}
		next.ServeHTTP(w, r)
	})
}
