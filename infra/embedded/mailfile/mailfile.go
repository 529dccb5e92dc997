// Package mailfile sends mail to a directory, for a registry without a relay.
package mailfile

import (
	"bytes"
	"context"
	"fmt"
	"strings"

	"dpnic/core/mail/outbox"
	"dpnic/core/store/blob"
	"dpnic/infra/embedded/folder"
)

// Sender is an outbox.Sender. Only their owner can read its files, since
// letters hold auth codes.
type Sender struct {
	files *folder.Store
}

var _ outbox.Sender = (*Sender)(nil)

// New returns a sender that writes to dir, and makes it if need be.
func New(dir string) *Sender { return &Sender{files: folder.New(dir)} }

// Send writes <letter's id>.eml in 8bit. A letter that is sent twice makes one file.
func (s *Sender) Send(ctx context.Context, m outbox.Message) error {
	if m.ID == "" || strings.Contains(m.ID, "/") {
		return fmt.Errorf("%w: %.80q cannot name a file", outbox.ErrUndeliverable, m.ID)
	}
	raw := m.Bytes(outbox.EightBit)
	if m.Forward != nil { // Its header does not name its recipient, and a file has no envelope.
		raw = append(fmt.Appendf(nil, "X-Envelope-To: %s\r\n", m.To), raw...)
	}
	return s.files.Put(ctx, blob.Key(m.ID+".eml"), bytes.NewReader(raw), blob.Condition{})
}
