package whoisd

import (
	"container/list"
	"errors"
	"net/netip"
	"slices"
	"sync"

	"golang.org/x/time/rate"

	"dpnic/core/calendar"
	"dpnic/infra/listener"
)

const (
	// maxRemembered bounds the memory of the rate limit.
	maxRemembered = 1 << 16
	// shares is how many clients it takes to hold every connection.
	shares = 10
)

var (
	errRate  = errors.New("the client is over its rate")
	errShare = errors.New("the client holds its share of the connections")
)

// clients holds each client to its rate and to its share of the connections.
type clients struct {
	limits Limits
	clock  calendar.Clock

	mu      sync.Mutex
	open    map[netip.Prefix]int
	buckets map[netip.Prefix]*list.Element
	recent  list.List // of *bucket, the last seen in front
}

type bucket struct {
	client netip.Prefix
	tokens *rate.Limiter
}

func newClients(limits Limits, clock calendar.Clock) *clients {
	return &clients{limits: limits, clock: clock, open: map[netip.Prefix]int{}, buckets: map[netip.Prefix]*list.Element{}}
}

// admit counts a query, and a connection until release is called.
func (c *clients) admit(address netip.Addr) (release func(), err error) {
	if address.IsLoopback() || slices.ContainsFunc(c.limits.Exempt, func(p netip.Prefix) bool { return p.Contains(address) }) {
		return func() {}, nil
	}
	client := listener.ClientOf(address)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.open[client] >= max(1, c.limits.MaxConnections/shares) {
		return nil, errShare
	}
	if !c.tokensOf(client).AllowN(c.clock.Now(), 1) {
		return nil, errRate
	}
	c.open[client]++
	return func() { c.release(client) }, nil
}

func (c *clients) release(client netip.Prefix) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.open[client]--; c.open[client] == 0 {
		delete(c.open, client)
	}
}

// tokensOf makes room by forgetting the client that has been quiet longest. So
// a crowd of addresses locks nobody out, and a busy client stays limited.
func (c *clients) tokensOf(client netip.Prefix) *rate.Limiter {
	if known, ok := c.buckets[client]; ok {
		c.recent.MoveToFront(known)
		return known.Value.(*bucket).tokens
	}
	if len(c.buckets) == maxRemembered {
		delete(c.buckets, c.recent.Remove(c.recent.Back()).(*bucket).client)
	}
	tokens := rate.NewLimiter(rate.Limit(c.limits.PerMinute)/60, c.limits.PerMinute)
	c.buckets[client] = c.recent.PushFront(&bucket{client, tokens})
	return tokens
}
