package outbox

import (
	"context"
	"errors"
	"fmt"
	"io"

	"dpnic/core/model"
	"dpnic/core/store/blob"
	"dpnic/core/store/queue"
)

// Courier takes letters from the queue to the mail system.
type Courier struct {
	From   model.Email
	Blobs  blob.Store
	Sender Sender
}

// Deliver sends one letter. It is the handler of the outbox's worker.
func (c Courier) Deliver(ctx context.Context, l Letter) error {
	err := c.send(ctx, l)
	if err == nil {
		return nil
	}
	hopeless, to := errors.Is(err, ErrUndeliverable) || errors.Is(err, blob.ErrNotFound), l.To
	if l.Forward != nil { // The error is logged, and the address is a hidden one.
		err, to = errors.New(conceal(err.Error(), l.To)), l.Forward.Alias
	}
	if hopeless {
		return fmt.Errorf("letter to %s: %w: %w", to, err, queue.ErrGiveUp)
	}
	return fmt.Errorf("letter to %s: %w", to, err)
}

func (c Courier) send(ctx context.Context, l Letter) error {
	if l.BodyObject != "" {
		body, err := c.read(ctx, l.BodyObject)
		if err != nil {
			return fmt.Errorf("read its body: %w", err)
		}
		l.Body, l.BodyObject = string(body), ""
	}
	m := Message{From: c.From, Letter: l}
	if l.Forward != nil {
		m.From = l.Forward.From
	}
	return c.Sender.Send(ctx, m)
}

func (c Courier) read(ctx context.Context, key blob.Key) ([]byte, error) {
	object, err := c.Blobs.Open(ctx, key)
	if err != nil {
		return nil, err
	}
	defer func() { _ = object.Close() }()
	return io.ReadAll(object)
}
