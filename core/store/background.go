package store

import "context"

type backgroundKey struct{}

// Background marks the commits that are made with a context as a job's, for
// which nobody waits. A store with a single writer lets commands go first.
func Background(ctx context.Context) context.Context {
	return context.WithValue(ctx, backgroundKey{}, true)
}

// IsBackground reports whether a context comes from Background.
func IsBackground(ctx context.Context) bool { return ctx.Value(backgroundKey{}) != nil }
