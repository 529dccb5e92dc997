package local

import (
	"cmp"
	"context"
	"path/filepath"

	"dpnic/core/mail/outbox"
	"dpnic/core/model/calendar"
	"dpnic/core/store/queue"
	"dpnic/infra/config"
	"dpnic/infra/embedded/mailfile"
	"dpnic/infra/embedded/relay"
)

// wayOut is how a registry's mail leaves.
type wayOut struct {
	sender outbox.Sender
	limits queue.Limits
	close  func()
}

// newWayOut sends mail through the configured relay, or else writes it to MailDir, one file at a time.
func newWayOut(dir string, c config.Config, wall calendar.Clock, woken <-chan struct{}) wayOut {
	out := wayOut{mailfile.New(filepath.Join(dir, MailDir)), queue.Limits{Pace: queue.NewPace(c.Mail.SendRate), Woken: woken}, func() {}}
	if c.Mail.Relay != nil {
		// The password is fetched for each letter. The operator's commands, which send
		// none, then work without it, and a new one needs no restart.
		sender := relay.NewFrom(func() (relay.Options, error) { return c.Mail.Relay.Options(dir) })
		out.sender, out.close = sender, sender.Close
		out.limits.Parallel, out.limits.Pace = c.Mail.ParallelSends, queue.NewPace(cmp.Or(c.Mail.SendRate, relay.DefaultRate))
	}
	if c.Demo {
		out.sender = wallDated{out.sender, wall}
	}
	return out
}

// wallDated keeps a demo's moved clock out of a letter's Date, which mail systems
// compare with their own time. The letter's text keeps the registry's dates.
type wallDated struct {
	outbox.Sender
	wall calendar.Clock
}

func (s wallDated) Send(ctx context.Context, m outbox.Message) error {
	if now := s.wall.Now(); m.Date.After(now) {
		m.Date = now
	}
	return s.Sender.Send(ctx, m)
}
