package app_test

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"net/mail"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/frontend/mailproxy"
	"dpnic/core/mail/bounce"
	"dpnic/core/mail/outbox"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/core/store/blob"
	"dpnic/core/store/queue"
	"dpnic/infra/app"
	"dpnic/infra/testing/fixture"
)

const (
	proxyDomain = "whoisprivacyprotect.dp.ua"
	alias       = "olha-dpnic@" + proxyDomain
	hidden      = "olena@mail.example"
	enquiry     = "From: Taras <taras@buyer.example>\r\nSubject: About lypa.dp.ua\r\nMessage-ID: <1@buyer.example>\r\n\r\nIs it for sale?\r\n"
)

// post stores a message, and returns the sample event for it.
func (r *appFixture) post(raw string, to ...string) events.SimpleEmailEvent {
	event := sample[events.SimpleEmailEvent](r.T, "mailin-proxy")
	m := &event.Records[0].SES
	m.Mail.MessageID = rand.Text()
	if to != nil {
		m.Receipt.Recipients = to
	}
	r.Must(r.Blobs.Put(r.T.Context(), app.RawMailPrefix+blob.Key(m.Mail.MessageID), strings.NewReader(raw), blob.Condition{}))
	return event
}

// forwards handles the events, and returns all that is then sent.
func (r *appFixture) forwards(all ...events.SimpleEmailEvent) (sent []outbox.Message) {
	r.T.Helper()
	for _, event := range all {
		r.Must(r.app.MailIn(r.T.Context(), event))
	}
	r.onSend = func(m outbox.Message) error { sent = append(sent, m); return nil }
	r.wake(sweep)
	r.wantNoLeak()
	return sent
}

func (r *appFixture) wantNoLeak() {
	r.T.Helper()
	if text := strings.ToLower(r.log.String()); strings.Contains(text, "olena") || strings.Contains(text, "mail.example") {
		r.T.Errorf("the log has the hidden address:\n%s", text)
	}
}

func (r *appFixture) contact(handle names.Handle, edit func(*registry.ContactSpec)) {
	spec := registry.ContactSpec{Handle: handle, ContactDetails: fixture.Person()}
	edit(&spec)
	_, err := r.CreateContact(r.T.Context(), fixture.By(fixture.Alpha), spec)
	r.Must(err)
}

func TestAForwardHasOurSenderTheAuthorsReplyToAndNoRequestForAReceipt(t *testing.T) {
	r := newFixture(t)
	asks := ""
	for _, name := range []string{"Disposition-Notification-To", "Return-Receipt-To", "X-Confirm-Reading-To", "Errors-To", "Return-Path", "Sender", "Cc"} {
		asks += name + ": spy@buyer.example\r\n"
	}
	sent := r.forwards(r.post(asks+enquiry, strings.ToUpper(alias)))
	if len(sent) != 1 || sent[0].To != hidden || sent[0].From != "forwarder@"+proxyDomain {
		t.Fatalf("sent %+v", sent)
	}
	raw := sent[0].Bytes(outbox.QuotedPrintable)
	m, err := mail.ReadMessage(bytes.NewReader(raw))
	r.Must(err)
	for name, want := range map[string]string{
		"From": `"Taras via DPNIC privacy proxy" <forwarder@` + proxyDomain + ">", "Reply-To": "taras@buyer.example", "To": alias,
		"Subject": "About lypa.dp.ua", "References": "<1@buyer.example>", "Auto-Submitted": "auto-generated",
	} {
		if got := m.Header.Get(name); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	if text := string(raw); strings.Contains(text, "spy@") || strings.Contains(text, hidden) || !strings.HasSuffix(text, "\r\n\r\nIs it for sale?\r\n") {
		t.Errorf("the forward is\n%s", text)
	}
	if again := r.forwards(r.post(string(raw))); len(again) != 0 {
		t.Error("a forward that came back was forwarded again")
	}
}

func TestAnAuthorsTextAddsNoHeaderToAForward(t *testing.T) {
	r := newFixture(t)
	sent := r.forwards(r.post("From: =?utf-8?q?a=0D=0ABcc=3A_x?= <taras@buyer.example>\r\nReply-To: desk@buyer.example\r\nSubject: =?utf-8?q?a=0D=0ABcc:_x?=\r\n\r\nText\r\n"))
	if len(sent) != 1 {
		t.Fatalf("sent %d", len(sent))
	}
	if text := string(sent[0].Bytes(outbox.EightBit)); strings.Contains(text, "\nBcc") || !strings.Contains(text, "\nReply-To: desk@buyer.example") {
		t.Errorf("the forward is\n%s", text)
	}
}

func TestWhatTheProxyDropsIsAnsweredWithNothing(t *testing.T) {
	type ses = events.SimpleEmailService
	for name, c := range map[string]struct {
		raw, to string
		edit    func(*appFixture, *ses)
	}{
		"spam":      {edit: func(_ *appFixture, m *ses) { m.Receipt.SpamVerdict.Status = "FAIL" }},
		"virus":     {edit: func(_ *appFixture, m *ses) { m.Receipt.VirusVerdict.Status = "FAIL" }},
		"unscanned": {edit: func(_ *appFixture, m *ses) { m.Receipt.VirusVerdict.Status = "PROCESSING_FAILED" }},
		"forged":    {edit: func(_ *appFixture, m *ses) { m.Receipt.DMARCVerdict.Status, m.Receipt.DMARCPolicy = "FAIL", "reject" }},
		"bounce":    {edit: func(_ *appFixture, m *ses) { m.Mail.Source = "" }},
		"the registrar's proxy": {edit: func(r *appFixture, _ *ses) {
			r.Configure(fixture.Alpha, func(reg *model.Registrar) { reg.ProxyTemplate = "%%@privacy.alpha.example" })
		}},
		"a published address": {to: "firm-dpnic@" + proxyDomain, edit: func(r *appFixture, _ *ses) {
			r.contact("firm", func(c *registry.ContactSpec) { c.Int.Organization, c.Disclosure.Show = "Lypa Ltd", model.DiscloseEmail })
		}},
		"a contact behind the proxy itself": {to: "ring-dpnic@" + proxyDomain, edit: func(r *appFixture, _ *ses) {
			r.contact("ring", func(c *registry.ContactSpec) { c.Email = alias })
		}},
		"a contact with the robot's address": {to: "bot-dpnic@" + proxyDomain, edit: func(r *appFixture, _ *ses) {
			r.contact("bot", func(c *registry.ContactSpec) { c.Email = "auto-dbm@dp.ua" })
		}},
		"no such contact": {to: "nobody-dpnic@" + proxyDomain},
		"no suffix":       {to: "olha@" + proxyDomain},
		"our own sender":  {to: "forwarder@" + proxyDomain},
		"automatic reply": {raw: "Auto-Submitted: auto-replied\r\n" + enquiry},
		"our loop mark":   {raw: "X-Loop: " + proxyDomain + "\r\n" + enquiry},
		"too many hops":   {raw: strings.Repeat("Received: by relay.example\r\n", 51) + enquiry},
		"no author":       {raw: "Subject: Hello\r\n\r\nText\r\n"},
		"broken header":   {raw: "not a header\r\n" + enquiry},
		"endless header":  {raw: "From: taras@buyer.example\r\n" + strings.Repeat("X-Pad: x\r\n", 30000) + "\r\nText"},
		"too large":       {raw: enquiry + strings.Repeat("x", mailproxy.MaxMessageBytes+20<<10)},
	} {
		t.Run(name, func(t *testing.T) {
			r := newFixture(t)
			event := r.post(cmp.Or(c.raw, enquiry), cmp.Or(c.to, alias))
			if c.edit != nil {
				c.edit(r, &event.Records[0].SES)
			}
			if sent := r.forwards(event); len(sent) != 0 || !strings.Contains(r.log.String(), "proxy mail dropped") {
				t.Errorf("sent %d, and logged %s", len(sent), &r.log)
			}
		})
	}
}

func TestADeliveryIsForwardedOnceToEachContactAndCountedOnce(t *testing.T) {
	r := newFixture(t)
	r.NewContact(fixture.Alpha, "ivan")
	event := r.post(enquiry, alias, "ivan-dpnic@"+proxyDomain, strings.ToUpper(alias))
	if n := len(r.forwards(slices.Repeat([]events.SimpleEmailEvent{event}, 12)...)) + len(r.forwards(event)); n != 2 {
		t.Errorf("%d forwards, want 2", n)
	}
	if len(r.forwards(r.post(enquiry))) != 1 {
		t.Error("duplicates used up the author's allowance")
	}
}

func TestForwardsAreLimitedForEachPairAuthorAndContact(t *testing.T) {
	for name, c := range map[string]struct{ authors, contacts, want int }{
		"pair": {1, 1, 10}, "author": {1, 4, 30}, "contact": {6, 1, 50},
	} {
		t.Run(name, func(t *testing.T) {
			r := newFixture(t)
			for i := range c.contacts {
				r.NewContact(fixture.Alpha, names.Handle(fmt.Sprint("ivan", i)))
			}
			nth := func(i int) events.SimpleEmailEvent {
				author := fmt.Sprintf("taras%d+%d@", i%c.authors, i)
				return r.post(strings.Replace(enquiry, "taras@", author, 1), fmt.Sprintf("ivan%d-dpnic@%s", i%c.contacts, proxyDomain))
			}
			for i := range c.want + 2 {
				r.Must(r.app.MailIn(t.Context(), nth(i)))
			}
			if n := len(r.forwards()); n != c.want {
				t.Errorf("%d forwards, want %d", n, c.want)
			}
			if r.Time.Advance(24 * time.Hour); len(r.forwards(nth(0))) != 1 {
				t.Error("the limit outlasted its day")
			}
		})
	}
}

func TestARefusedForwardIsRecordedAndKeepsTheAddressOutOfTheLog(t *testing.T) {
	words := errors.New("550 <Olena@Mail.Example>: user olena is unknown at mail.example")
	for name, c := range map[string]struct {
		refusal error
		kind    bounce.Kind
		waiting int
	}{
		"for now":     {words, "", 1},
		"the message": {errors.Join(outbox.ErrUndeliverable, words), bounce.Rejected, 0},
		"the address": {errors.Join(outbox.ErrBadRecipient, words), bounce.Permanent, 0},
	} {
		t.Run(name, func(t *testing.T) {
			r := newFixture(t)
			r.Must(r.app.MailIn(t.Context(), r.post(enquiry)))
			r.sendErr = c.refusal
			r.wake(sweep)
			r.wantNoLeak()
			if got := r.status(store.Outbox); got.Waiting != c.waiting || got.Failed != 0 {
				t.Errorf("the outbox has %+v", got)
			}
			e, err := bounce.Find(t.Context(), r.Store, hidden)
			r.Must(err)
			if c.kind == "" && e.Reports != nil || c.kind != "" && (len(e.Reports) != 1 || e.Reports[0].Kind != c.kind) {
				t.Errorf("recorded %+v", e)
			}
			if stopped := len(r.forwards(r.post(enquiry))) == 0; stopped != (c.kind == bounce.Permanent) {
				t.Errorf("stopped: %t", stopped)
			}
		})
	}
}

func (r *appFixture) status(q store.Queue) queue.Status {
	status, err := queue.Inspect(r.T.Context(), r.Store, q)
	r.Must(err)
	return status
}
