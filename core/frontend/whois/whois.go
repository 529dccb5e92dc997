// Package whois answers WHOIS queries (DP.UA §13): it parses a query, asks the
// registry what the public may see, and writes that in the layout of .UA's WHOIS.
package whois

import (
	"cmp"
	"context"
	"errors"
	"log/slog"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/registry"
)

// The regulation's messages. Scripts match them letter for letter.
const (
	IncorrectInput   = "% Incorrect input parameters. Please try again.\n"
	TemporaryFailure = "% Temporary failure. Please try again later.\n"
	noEntriesFor     = "% No entries found for obj: "
)

// RateExceeded is what a client over its rate is told.
const RateExceeded = "% Query rate limit exceeded. Please try again later.\n"

// Service answers queries. It is safe for concurrent use.
type Service struct {
	// DefaultFlags stand for those of a query that gives none. Set them before the first query.
	DefaultFlags registry.Related

	registry *registry.Registry
	log      *slog.Logger
}

// New returns a service that logs the registry's faults to log.
func New(reg *registry.Registry, log *slog.Logger) *Service {
	return &Service{registry: reg, log: log}
}

// Answer returns the whole reply to a query, which is given without its line
// end. The reply is UTF-8, and its lines end in LF.
func (s *Service) Answer(ctx context.Context, query string) []byte {
	text, _ := s.Reply(ctx, query) // The text says what went wrong.
	return text
}

// Reply is Answer, with the error that the reply reports, if it does.
func (s *Service) Reply(ctx context.Context, query string) ([]byte, error) {
	q, err := parse(s.registry.Policy(), query)
	if err != nil {
		return []byte(IncorrectInput), refusal.As(refusal.Malformed, err)
	}
	if !q.short {
		q.with = cmp.Or(q.with, s.DefaultFlags)
	}
	found, err := s.lookUp(ctx, q)
	switch {
	case err == nil:
		return found, nil
	case refusal.Is(err) && q.kind == model.KindDomain && names.Domain(q.name).CheckLDH() != nil:
		// "No entries" would say that such a name is free.
		return []byte(IncorrectInput), err
	case refusal.Is(err):
		// The name is well-formed, so it is either free or outside the zones.
		return []byte(noEntriesFor + q.name + "\n"), refusal.As(refusal.NotFound, err)
	case !errors.Is(err, registry.ErrMaintenance):
		s.log.ErrorContext(ctx, "WHOIS lookup failed", "type", q.kind, "name", q.name, "error", err)
	}
	return []byte(TemporaryFailure), err
}
