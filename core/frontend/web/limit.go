package web

import (
	"math"
	"net/http"
	"strconv"
	"time"
)

// Limit counts a lookup. Unless the client may make it, it returns how long to wait.
type Limit func(*http.Request) time.Duration

// Refuses reports whether a request is over the limit, and then sets
// Retry-After. The nil Limit refuses nothing.
func (l Limit) Refuses(w http.ResponseWriter, r *http.Request) bool {
	if l == nil {
		return false
	}
	wait := l(r)
	if wait > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(wait.Seconds()))))
	}
	return wait > 0
}
