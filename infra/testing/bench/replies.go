package main

import (
	"context"
	"errors"
	"fmt"
	"net/smtp"
	"os"
	"path/filepath"
	"strings"
	"time"

	"dpnic/core/mail/outbox"
	"dpnic/core/model"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/core/store/queue"
	"dpnic/infra/config"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/localtest"
)

const (
	// slowestReply is how many times as long as on an idle server a reply may take.
	slowestReply = 3
	// replyPause lets the workers go idle between two requests.
	replyPause = 20 * time.Millisecond
	replyLimit = 2 * time.Minute
)

// mailing is a server with a relay, and the bench's own view of its store.
type mailing struct {
	served
	relay    *mailRelay
	registry *local.Registry
	samples  int
}

// replies times a registration by mail on an idle server, and then beside each kind of backlog.
func (b *bench) replies(ctx context.Context) (err error) {
	relayLife, endRelay := context.WithCancel(ctx)
	defer endRelay()
	m := mailing{samples: b.samples}
	if m.relay, err = startRelay(relayLife); err != nil {
		return err
	}
	s, err := b.take(ctx, b.medium, false)
	if err != nil {
		return err
	}
	if err := s.sendThrough(m.relay.address); err != nil {
		return err
	}
	if m.served, err = b.start(ctx, s); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, m.Stop()) }()
	return within(ctx, s.dir, func(r *local.Registry) error {
		m.registry = r
		return b.compareReplies(ctx, m)
	})
}

func (s dataset) sendThrough(relay string) error {
	f, err := os.OpenFile(filepath.Join(s.dir, config.FileName), os.O_APPEND|os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(f, "\n[mail.relay]\naddress = %q\ntls = \"none\"\n", relay)
	return errors.Join(err, f.Close())
}

func (b *bench) compareReplies(ctx context.Context, m mailing) error {
	if _, err := m.register(ctx); err != nil { // The first checks the password, and opens a connection.
		return err
	}
	idle, err := m.sample(ctx, "")
	if err != nil {
		return err
	}
	notices := b.medium / 5
	// Each backlog is gone before the next begins, but for the last, which the rate makes last minutes.
	for _, c := range []struct {
		work    string
		backlog store.Queue
		begin   func(context.Context) error
		end     func(context.Context) error
	}{
		{"during a mass unlink", store.FollowUps, m.deleteHost, func(ctx context.Context) error { return m.awaitEmpty(ctx, store.FollowUps, store.Outbox) }},
		{"beside a stalled recipient", store.Outbox, m.stall, m.dropLetters},
		{"behind " + grouped(notices) + " notices", store.Outbox, func(ctx context.Context) error { return m.queueNotices(ctx, notices) }, func(context.Context) error { return nil }},
	} {
		if err := c.begin(ctx); err != nil {
			return err
		}
		times, err := m.sample(ctx, c.backlog)
		if err == nil {
			err = c.end(ctx)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.work, err)
		}
		l := line{work: "Mail reply " + c.work, measured: "over too soon", target: fmt.Sprintf("≤ %d×", slowestReply), verdict: "not measured"}
		if len(times) > 0 {
			median, baseline := percentile(times, 50), percentile(idle, 50)
			l.measured, l.p50, l.p99 = fmt.Sprint(len(times), " requests"), milliseconds(median), milliseconds(percentile(times, 99))
			l.baseline, l.ratio = "idle: "+milliseconds(baseline), fmt.Sprintf("%.2f×", float64(median)/float64(baseline))
			l.verdict = verdict(median <= slowestReply*baseline)
		}
		b.ratios = append(b.ratios, l)
	}
	return nil
}

// sample times requests one by one. With a backlog, it keeps only those that the backlog outlasted.
func (m mailing) sample(ctx context.Context, backlog store.Queue) (times []time.Duration, _ error) {
	for range m.samples {
		took, err := m.register(ctx)
		if err != nil {
			return nil, err
		}
		if time.Sleep(replyPause); backlog != "" {
			if empty, err := m.isEmpty(ctx, backlog); empty || err != nil {
				return times, err
			}
		}
		times = append(times, took)
	}
	return times, nil
}

// request mails an ADD for one of the seed data's registrars.
func (m mailing) request(registrar int, from string) (localtest.Request, error) {
	id, name := m.Registrar(registrar), m.newName()
	password, _, err := m.Credentials(id)
	if err != nil {
		return localtest.Request{}, err
	}
	req := localtest.NewRequest(id, password, "ADD "+string(name), fmt.Sprintf("domain: %s\nregistrant: %s\nadmin-c: %[2]s\ntech-c: %[2]s\n", name, m.Handle(m.own())))
	req.From = from
	return req, smtp.SendMail(m.At.SMTP, nil, from, []string{localtest.Robot}, req.Bytes())
}

// register returns the time from connecting to the robot until the result, which must follow ACCEPTED, reaches the relay.
func (m mailing) register(ctx context.Context) (took time.Duration, _ error) {
	began := time.Now()
	req, err := m.request(0, "desk@reg0.example")
	if err != nil {
		return 0, err
	}
	for _, want := range []string{"ACCEPTED", "DOMAIN CREATED"} {
		select {
		case got := <-m.relay.replies:
			if got.inReplyTo != req.ID || !strings.Contains(got.subject, want) {
				return 0, fmt.Errorf("got %q in reply to %s; want %s in reply to %s", got.subject, got.inReplyTo, want, req.ID)
			}
			took = got.at.Sub(began)
		case <-time.After(replyLimit):
			return 0, fmt.Errorf("no %s came within %v", want, replyLimit)
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
	return took, nil
}

// deleteHost deletes the most used host, under rules that allow it. The server does the unlinking.
func (m mailing) deleteHost(ctx context.Context) error {
	rules := *m.Policy
	rules.ForceUnlinksOwn, rules.UnlinkExternal = true, true
	by := registry.As(model.RegistrarActor(m.Registrar(0), model.ChannelEPP))
	if err := registry.New(&rules, m.registry.Store, m.registry.MailBlobs, m.registry.Clock).DeleteHost(ctx, by, m.dataset.Server(0).Name, true); err != nil {
		return err
	}
	// The first request wakes the server, which has heard nothing of the deletion.
	_, err := m.register(ctx)
	return err
}

// stall returns once the relay hangs on the reply to another registrar.
func (m mailing) stall(ctx context.Context) error {
	if _, err := m.request(1, stalledAddress); err != nil {
		return err
	}
	select {
	case <-m.relay.stalled:
		return nil
	case <-time.After(replyLimit):
		return errors.New("no letter went to the stalled recipient")
	case <-ctx.Done():
		return ctx.Err()
	}
}

// dropLetters empties the outbox of the letters that the relay will never take.
func (m mailing) dropLetters(ctx context.Context) error {
	for it, err := range m.registry.Store.Query(ctx, store.Queues, store.Range{Part: store.TasksPart(store.Outbox)}) {
		if err == nil {
			err = store.Retry(ctx, func() error { return m.registry.Store.Commit(ctx, store.Write{Key: it.Key, Delete: true}) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// queueNotices addresses them to the registrar whose replies are timed.
func (m mailing) queueNotices(ctx context.Context, n int) error {
	var writes []store.Write
	for i := range n {
		now := time.Now()
		w, err := outbox.Enqueue(ctx, m.registry.MailBlobs, outbox.Letter{
			ID: outbox.NewID(store.StampAt(now)), Date: now, To: "noc@reg0.example",
			Subject: "[DPNIC] DOMAIN EXPIRED: " + string(m.Name(i)), Body: strings.Repeat("A line of a notice, of the usual length.\n", 15),
		})
		if writes = append(writes, w); err == nil && (len(writes) == store.MaxWrites || i == n-1) {
			err = store.Retry(ctx, func() error { return m.registry.Store.Commit(ctx, writes...) })
			writes = nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m mailing) isEmpty(ctx context.Context, q store.Queue) (bool, error) {
	for _, err := range m.registry.Store.Query(ctx, store.Queues, store.Range{Part: store.TasksPart(q), PageSize: 1}) {
		return false, err
	}
	return true, nil
}

// awaitEmpty returns once the queues have done all their tasks, in turn.
func (m mailing) awaitEmpty(ctx context.Context, queues ...store.Queue) error {
	for _, q := range queues {
		for {
			status, err := queue.Inspect(ctx, m.registry.Store, q)
			if err != nil {
				return err
			}
			if status.LastError != "" {
				return fmt.Errorf("a task of %s failed: %s", q, status.LastError)
			}
			if status.Waiting == 0 {
				break
			}
			time.Sleep(5 * replyPause)
		}
	}
	return nil
}
