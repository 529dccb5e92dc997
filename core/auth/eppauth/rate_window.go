package eppauth

import (
	"maps"
	"slices"
	"time"

	"dpnic/core/model/calendar"
)

// window is the span of time over which commands are limited.
const window = time.Minute

// span is a number of commands, all between two instants. They count until
// the last leaves the window, which errs on the side of the limit.
type span struct {
	Count int       `json:"count"`
	First time.Time `json:"first"`
	Last  time.Time `json:"last"`
}

func (s span) join(other span) span {
	if s.Count == 0 {
		return other
	}
	if other.First.Before(s.First) {
		s.First = other.First
	}
	s.Count, s.Last = s.Count+other.Count, calendar.Later(s.Last, other.Last)
	return s
}

// rateWindow is a registrar's commands in the window, over all gateways.
type rateWindow struct {
	Spent []span `json:"spent"`
	// Drawn counts in full until its gateway says how much of it was spent.
	Drawn map[gatewayID]span `json:"drawn"`
}

// recordUse replaces a gateway's batch with what it used, and reports whether it had one.
func (t *rateWindow) recordUse(id gatewayID, used span) bool {
	if _, had := t.Drawn[id]; !had {
		return false
	}
	delete(t.Drawn, id)
	if used.Count == 0 {
		return true
	}
	// One entry a second keeps the item small at any rate.
	if i := slices.IndexFunc(t.Spent, func(s span) bool { return s.Last.Unix() == used.Last.Unix() }); i >= 0 {
		t.Spent[i] = t.Spent[i].join(used)
	} else {
		t.Spent = append(t.Spent, used)
	}
	return true
}

// forget drops what has left the window.
func (t *rateWindow) forget(now time.Time) {
	gone := func(s span) bool { return !now.Before(s.Last.Add(window)) }
	t.Spent = slices.DeleteFunc(t.Spent, gone)
	maps.DeleteFunc(t.Drawn, func(_ gatewayID, s span) bool { return gone(s) })
	if t.Drawn == nil {
		t.Drawn = map[gatewayID]span{}
	}
}

func (t *rateWindow) count() (n int) {
	for _, s := range slices.AppendSeq(slices.Clone(t.Spent), maps.Values(t.Drawn)) {
		n += s.Count
	}
	return n
}

// surelyFullUntil returns an instant before which the limit is certain to be used up, or
// the zero time if it is not certain now. A batch that is overdue by more than grace is a
// crashed gateway's, and counts as spent.
func (t *rateWindow) surelyFullUntil(limit int, now time.Time, grace time.Duration) time.Time {
	spans := slices.Clone(t.Spent)
	for _, s := range t.Drawn {
		if now.After(s.Last.Add(grace)) {
			spans = append(spans, s)
		}
	}
	slices.SortFunc(spans, func(a, b span) int { return b.First.Compare(a.First) })
	for _, s := range spans {
		if limit -= s.Count; limit <= 0 && now.Before(s.First.Add(window)) {
			return s.First.Add(window)
		}
	}
	return time.Time{}
}
