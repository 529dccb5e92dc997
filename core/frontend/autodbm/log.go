package autodbm

import (
	"context"
	"fmt"
	"time"

	"dpnic/core/frontend/autodbm/request"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/registry"
	"dpnic/core/store"
)

// Outcome is where a request stands.
type Outcome string

// The outcomes.
const (
	Refused Outcome = "refused" // answered with ERROR
	Waiting Outcome = "waiting"
	Done    Outcome = "done"
	Failed  Outcome = "failed" // answered with FAILURE
)

// LogDays is how long a request stays in its registrar's log.
const LogDays = 90

const maxDetail = 2000

// LoggedRequest is a row of a registrar's log. It says no more than the
// replies did, and so holds no secret.
type LoggedRequest struct {
	Key     string      `json:"-"`
	Arrived time.Time   `json:"arrived"`
	From    model.Email `json:"from"`
	Title   string      `json:"title"`
	Outcome Outcome     `json:"outcome"`
	// Detail is the cause of a failure, or the errors, one on a line.
	Detail string `json:"detail,omitempty"`
}

// logged returns the write of the request's row, or none for a task that was queued without one.
func (req Request) logged(outcome Outcome, detail string) ([]store.Write, error) {
	if req.LogKey == "" {
		return nil, nil
	}
	if cut := fmt.Sprintf("%.*s", maxDetail, detail); cut != detail {
		detail = cut + "…"
	}
	body, err := store.Encode(LoggedRequest{Arrived: req.Arrived.UTC(), From: req.From, Title: req.Title, Outcome: outcome, Detail: detail})
	if err != nil {
		return nil, err
	}
	body.Expires = req.Arrived.UTC().AddDate(0, 0, LogDays).Truncate(time.Second)
	return []store.Write{{Key: store.Key{Table: store.Records, Part: store.MailLogPart(req.Registrar), Sort: req.LogKey}, Body: body}}, nil
}

// Requests returns a registrar's authenticated requests, newest first, from
// just before the one with a Key, if that is given.
func (r *Robot) Requests(ctx context.Context, by model.Actor, id names.Registrar, before string, limit int) ([]LoggedRequest, error) {
	if err := by.CheckReads(id); err != nil {
		return nil, err
	}
	if model.CheckText(before) != nil {
		return nil, refusal.New(refusal.Malformed, "log-page-unknown", "the log has no such page; start from the first")
	}
	if limit <= 0 {
		limit = registry.DefaultPage
	}
	limit = min(limit, registry.MaxPage)
	// The store drops expired rows only some time later.
	oldest := store.StampAt(r.Wall.Now().UTC().AddDate(0, 0, -LogDays)).String()
	if before != "" && before < oldest {
		return nil, nil
	}
	var page []LoggedRequest
	for it, err := range r.Store.Query(ctx, store.Records, store.Range{Part: store.MailLogPart(id), From: oldest, To: before, Reverse: true, PageSize: limit + 1}) {
		if err != nil {
			return nil, err
		}
		row, err := store.Decode[LoggedRequest](it)
		if err != nil {
			return nil, err
		}
		if row.Key = it.Key.Sort; row.Key == before {
			continue
		}
		if page = append(page, row); len(page) == limit {
			break
		}
	}
	return page, nil
}

func texts(problems []request.Problem) (lines []string) {
	for _, p := range problems[:min(len(problems), maxListed)] {
		lines = append(lines, p.String())
	}
	if more := len(problems) - maxListed; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return lines
}
