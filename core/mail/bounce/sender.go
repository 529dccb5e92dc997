package bounce

import (
	"context"
	"errors"

	"dpnic/core/mail/outbox"
	"dpnic/core/model/calendar"
	"dpnic/core/store"
)

// Sender records what another sender refuses for good, and holds back the
// forwards for an address that was stopped while they waited.
type Sender struct {
	Next  outbox.Sender
	Store store.Store
	Wall  calendar.Clock
}

// Send reports success for a refused forward. It is on record here, and a stranger's mail
// must not be able to fill the failed tasks.
func (s Sender) Send(ctx context.Context, m outbox.Message) error {
	if m.Forward != nil {
		if e, err := Find(ctx, s.Store, m.To); err != nil || !e.Stopped.IsZero() {
			return err
		}
	}
	refusal := s.Next.Send(ctx, m)
	if !errors.Is(refusal, outbox.ErrUndeliverable) {
		return refusal
	}
	report := Report{ID: m.ID, Kind: Rejected, At: s.Wall.Now(), Detail: refusal.Error()}
	if errors.Is(refusal, outbox.ErrBadRecipient) {
		report.Kind = Permanent
	}
	if _, err := Record(ctx, s.Store, m.To, report); err != nil || m.Forward != nil {
		return err
	}
	return refusal
}
