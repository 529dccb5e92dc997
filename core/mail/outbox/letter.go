// Package outbox is outgoing mail. A letter is queued in the commit that it
// reports, and a courier sends it at least once.
package outbox

import (
	"regexp"
	"strings"
	"time"

	"dpnic/core/model"
	"dpnic/core/store/blob"
	"dpnic/core/store/queue"
)

// Letter is a queued mail.
type Letter struct {
	// ID is the left part of the Message-ID. It stays the same if the letter
	// is sent twice, and ids sort in the order of writing.
	ID        string      `json:"id"`
	Date      time.Time   `json:"date"`
	To        model.Email `json:"to"`
	Subject   string      `json:"subject"`
	InReplyTo MessageID   `json:"inReplyTo,omitempty"`
	Body      string      `json:"body,omitempty"`
	// BodyObject holds the body instead, if it is too long for an item.
	BodyObject blob.Key `json:"bodyObject,omitempty"`
	// Reply marks a letter that answers a request. It goes before the notices.
	Reply bool `json:"reply,omitempty"`
	// After is where the ACCEPTED that should arrive first waits, perhaps for another address.
	After queue.Position `json:"after,omitempty"`
	// Forward is set on mail that the privacy proxy passes on.
	Forward *Forward `json:"forward,omitempty"`
}

// Route gives each recipient one lane for replies and one for the rest. A letter
// of the first release shows that it is a reply by InReplyTo alone.
func (l Letter) Route() queue.Route {
	return queue.Route{Urgent: l.Reply || l.InReplyTo != "", Lane: strings.ToLower(string(l.To)), After: l.After}
}

// Position returns where the letter waits in the outbox, for another's After.
func (l Letter) Position() queue.Position { return l.Route().Position(l.ID) }

// MessageID is a Message-ID with its angle brackets, safe to put in a header.
type MessageID string

var (
	bracketedID = regexp.MustCompile(`<([!-;=?-~]{1,900})>`)
	bareID      = regexp.MustCompile(`^\s*([!-;=?-~]{1,900})\s*$`)
)

// ParseMessageID finds the id in a header's value, or returns "".
func ParseMessageID(header string) MessageID {
	for _, form := range []*regexp.Regexp{bracketedID, bareID} {
		if m := form.FindStringSubmatch(header); m != nil {
			return MessageID("<" + m[1] + ">")
		}
	}
	return ""
}
