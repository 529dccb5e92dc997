package autodbm

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/emersion/go-message/textproto"

	"dpnic/core/mail/message"
	"dpnic/core/model"
)

// MaxMessageBytes limits a raw message. A larger one is refused unread.
const MaxMessageBytes = 1 << 20

// Delivery is a mail as our receiver hands it over, perhaps more than once.
type Delivery struct {
	// ID is the receiver's own id for the mail. The sender has no say in it.
	ID      string
	Arrived time.Time
	Size    int64
	Content io.Reader
	// Headers is the receiver's summary. It serves only to answer an oversize
	// message, whose Content is never read.
	Headers []Header
	// ReturnPath is the envelope's sender. Empty, or "<>", it marks a bounce.
	ReturnPath string
	// SPF, DKIM and DMARC say that the check passed.
	SPF, DKIM, DMARC bool
	// Spam and Virus say that one was found.
	Spam, Virus bool
}

// Header is a field of a mail's header.
type Header struct{ Name, Value string }

func (d Delivery) read() (message.Message, error) {
	if d.Size <= MaxMessageBytes {
		raw, err := io.ReadAll(io.LimitReader(d.Content, MaxMessageBytes+1))
		if err != nil {
			return message.Message{}, fmt.Errorf("read the message: %w", err)
		}
		if len(raw) <= MaxMessageBytes {
			return message.Read(raw), nil
		}
	}
	var fields textproto.Header
	for _, h := range slices.Backward(d.Headers) { // Add puts a field on top.
		fields.Add(h.Name, h.Value)
	}
	return message.Oversize(fields, MaxMessageBytes), nil
}

func (d Delivery) returnPath() string { return strings.Trim(d.ReturnPath, "<> ") }

// sender is the address that a mail's replies go to: From, or else the
// envelope's. It is empty if no reply could reach either.
func (d Delivery) sender(m message.Message) model.Email {
	envelope, _ := model.ParseEmail(d.returnPath())
	return cmp.Or(m.From, envelope)
}

// unanswerable says why a mail is neither run nor answered, or returns "".
// This is what keeps two robots from writing to each other for ever (RFC 3834 §2).
func (r *Robot) unanswerable(d Delivery, m message.Message) string {
	returnPath := d.returnPath()
	switch {
	case returnPath == "", message.IsBounceAddress(returnPath), m.Origin == message.Reaction:
		return "a bounce or an automatic reply"
	case slices.ContainsFunc(r.Own, m.From.Same), slices.ContainsFunc(r.Own, model.Email(returnPath).Same):
		return "from our own address"
	}
	return ""
}
