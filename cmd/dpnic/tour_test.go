package main

import (
	"context"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// terminal takes both streams of a server, and stops it at the last line of the greeting.
type terminal struct {
	mu   sync.Mutex
	text strings.Builder
	stop context.CancelFunc
}

const lastHint = "registrar statement dp.alpha"

func (t *terminal) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if strings.Contains(string(p), lastHint) {
		t.stop()
	}
	return t.text.Write(p)
}

func TestTheTourGoesFromMailToWHOISAndTheZoneWithNoLogAmongItsText(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	screen := &terminal{stop: stop}
	args := []string{"serve", "--demo", "--tour", "--free-ports", "--data", filepath.Join(t.TempDir(), "new")}
	if code := run(ctx, args, nil, screen, screen); code != 0 {
		t.Fatalf("exit %d:\n%s", code, &screen.text)
	}
	before, rest, _ := strings.Cut(screen.text.String(), "\n== Mail to ")
	text, after, _ := strings.Cut(rest, lastHint)

	contains(t, text, "DOMAIN CREATED: first.dp.ua", "== WHOIS for first.dp.ua", "mnt-by: dp.alpha", "NS ns1.first.dp.ua.", "The registry is running")
	lacks(t, text, "level=")
	contains(t, before+after, "level=INFO", "registrar=dp.alpha")
}
