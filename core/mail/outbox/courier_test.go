package outbox

import (
	"context"
	"errors"
	"net/mail"
	"slices"
	"strings"
	"testing"

	"dpnic/core/model/calendar"
	"dpnic/core/store"
	"dpnic/core/store/blob"
	"dpnic/core/store/queue"
	"dpnic/infra/embedded/folder"
	"dpnic/infra/testing/sqlitetest"
)

type senderFunc func(Message) error

func (f senderFunc) Send(_ context.Context, m Message) error { return f(m) }

func TestAQueuedLetterReachesTheSenderWhole(t *testing.T) {
	for name, c := range map[string]struct {
		body  string
		blobs blob.Store
	}{
		"short, without the object store": {strings.Repeat("<", maxInlineBody), nil},
		"too long for an item":            {strings.Repeat("рядок\n", 100_000), folder.New(t.TempDir())},
	} {
		t.Run(name, func(t *testing.T) {
			db, want := sqlitetest.New(t), message("Report", c.body)
			write, err := Enqueue(t.Context(), c.blobs, want.Letter)
			if err != nil || write.Key.Sort != string(want.Position()) {
				t.Fatalf("Enqueue = %v, %v", write.Key, err)
			}
			if err := db.Commit(t.Context(), write); err != nil {
				t.Fatal(err)
			}
			var sent []Message
			courier := Courier{From: want.From, Blobs: c.blobs, Sender: senderFunc(func(m Message) error {
				sent = append(sent, m)
				return nil
			})}
			worker := queue.Worker[Letter]{Store: db, Clock: calendar.NewManual(want.Date), Queue: store.Outbox, Handle: courier.Deliver}
			if wait, err := worker.Drain(t.Context()); wait != 0 || err != nil || !slices.Equal(sent, []Message{want}) {
				t.Errorf("Drain = %v, %v after sending %.80v", wait, err, sent)
			}
		})
	}
}

func TestOnlyHopelessLettersAreGivenUp(t *testing.T) {
	for name, c := range map[string]struct {
		object blob.Key
		send   error
		giveUp bool
	}{
		"refused for good": {"", ErrUndeliverable, true},
		"body lost":        {"letters/gone.txt", nil, true},
		"relay down":       {"", errors.New("connection refused"), false},
	} {
		courier := Courier{Blobs: folder.New(t.TempDir()), Sender: senderFunc(func(Message) error { return c.send })}
		if err := courier.Deliver(t.Context(), Letter{BodyObject: c.object}); err == nil || errors.Is(err, queue.ErrGiveUp) != c.giveUp {
			t.Errorf("%s: Deliver = %v", name, err)
		}
	}
}

func TestIDsAreUniqueSortedAndLegal(t *testing.T) {
	if a, b, later := NewID(9), NewID(9), NewID(10); a == b || max(a, b) >= later {
		t.Errorf("got %s and %s, then %s", a, b, later)
	}
	// A Message-ID has the syntax of an address.
	if _, err := mail.ParseAddress("<" + NewID(9) + "@registry.example>"); err != nil {
		t.Error(err)
	}
}
