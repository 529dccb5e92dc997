package mailfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dpnic/core/mail/outbox"
)

func TestALetterSentTwiceIsOneFileIn8bit(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "mail")
	m := outbox.Message{From: "robot@registry.example", Letter: outbox.Letter{ID: outbox.NewID(1), To: "noc@alpha.example", Body: "Готово\n"}}
	for range 2 {
		if err := New(dir).Send(t.Context(), m); err != nil {
			t.Fatal(err)
		}
	}
	if entries, err := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("the directory holds %v, %v", entries, err)
	}
	if got, err := os.ReadFile(filepath.Join(dir, m.ID+".eml")); !strings.HasSuffix(string(got), "8bit\r\n\r\nГотово\r\n") {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAnIDCannotChooseADirectory(t *testing.T) {
	for _, id := range []string{"", "../up", "a/b"} {
		err := New(filepath.Join(t.TempDir(), "mail")).Send(t.Context(), outbox.Message{Letter: outbox.Letter{ID: id}})
		if !errors.Is(err, outbox.ErrUndeliverable) {
			t.Errorf("Send(%q) = %v", id, err)
		}
	}
}
