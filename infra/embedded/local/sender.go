package local

import (
	"context"
	"path/filepath"

	"dpnic/core/mail/outbox"
	"dpnic/core/model/calendar"
	"dpnic/infra/config"
	"dpnic/infra/embedded/mailfile"
	"dpnic/infra/embedded/relay"
)

// newSender sends mail through the configured relay, or else writes it to MailDir.
func newSender(dir string, c config.Config, wall calendar.Clock) outbox.Sender {
	var sender outbox.Sender = mailfile.New(filepath.Join(dir, MailDir))
	if c.Mail.Relay != nil {
		sender = relaySender{*c.Mail.Relay, dir}
	}
	if c.Demo {
		sender = wallDated{sender, wall}
	}
	return sender
}

// relaySender fetches the password for each letter. The operator's commands,
// which send none, then work without it, and a new one needs no restart.
type relaySender struct {
	relay config.Relay
	dir   string
}

func (s relaySender) Send(ctx context.Context, m outbox.Message) error {
	options, err := s.relay.Options(s.dir)
	if err != nil {
		return err
	}
	return relay.New(options).Send(ctx, m)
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
