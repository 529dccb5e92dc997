package autodbm

import (
	"context"
	"errors"
	"fmt"

	"dpnic/core/autodbm/request"
	"dpnic/core/model"
	"dpnic/core/outbox"
	"dpnic/core/queue"
	"dpnic/core/receipt"
	"dpnic/core/refusal"
	"dpnic/core/registry"
	"dpnic/core/store"
)

// Request is an accepted request, as it waits in the inbox.
type Request struct {
	request.Request
	// Receipt marks the one commit that ends the request: its change, its
	// answer or its FAILURE.
	Receipt   receipt.ID       `json:"receipt"`
	From      model.Email      `json:"from"`
	MessageID outbox.MessageID `json:"messageId,omitempty"`
	Delivery  string           `json:"delivery"`
}

func (req Request) caller() registry.Caller {
	return registry.Caller{
		Via: model.ViaMail, Registrar: req.Registrar, Reference: string(req.MessageID),
		Receipt: receipt.Receipt{ID: req.Receipt}, InReplyTo: req.MessageID,
	}
}

// Inbox returns the worker that runs accepted requests, in order of arrival.
func (r *Robot) Inbox() *queue.Worker[Request] {
	return &queue.Worker[Request]{
		Store: r.Store, Clock: r.Wall, Log: r.Log, Queue: store.Inbox, Ordered: true,
		Handle: r.handle, GaveUp: r.giveUp,
	}
}

func (r *Robot) handle(ctx context.Context, req Request) error {
	answer, err := r.execute(ctx, req)
	switch {
	case errors.Is(err, receipt.ErrDone):
		return nil
	case errors.Is(err, registry.ErrMaintenance):
		return fmt.Errorf("%w: %w", queue.ErrPaused, err)
	case errors.Is(err, store.ErrLimit):
		return fmt.Errorf("%w: %w", queue.ErrGiveUp, err)
	case refusal.Is(err):
		answer = new(failureReply(req.Request, err.Error()))
	case err != nil:
		return err
	}
	if answer != nil {
		if err := r.conclude(ctx, req, *answer); err != nil {
			return err
		}
	}
	r.log().Info("request ended", "delivery", req.Delivery, "registrar", req.Registrar, "request", req.Title, "refusal", refusal.KindOf(err))
	return nil
}

func (r *Robot) giveUp(ctx context.Context, req Request) error {
	return r.conclude(ctx, req, failureReply(req.Request,
		"the registry met a fault of its own; send the request again as a new message, and tell the operator if it fails again"))
}

// conclude ends a request with a letter, unless it has ended already.
func (r *Robot) conclude(ctx context.Context, req Request, re reply) error {
	err := r.send(ctx, receipt.Receipt{ID: req.Receipt}, req.From, req.MessageID, re)
	if errors.Is(err, receipt.ErrDone) {
		return nil
	}
	return err
}
