package autodbm

import (
	"crypto/sha256"
	"fmt"
	"strconv"
	"time"

	"dpnic/core/frontend/autodbm/request"
	"dpnic/core/mail/message"
	"dpnic/core/store/receipt"
)

// identity is the same for a request however often it is delivered or resent,
// and whatever a relay does to its encoding.
type identity string

func identify(d Delivery, m message.Message, a request.Analysis) identity {
	registrar := string(a.Request.Registrar)
	switch {
	case m.ID != "":
		return digest(registrar, "message-id", string(m.ID), a.Body)
	case !m.Date.IsZero():
		return digest(registrar, "date", strconv.FormatInt(m.Date.Unix(), 10), m.Subject, a.Body)
	}
	return digest(registrar, "delivery", d.ID)
}

func digest(parts ...string) identity {
	return identity(fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", parts))))
}

// accepted marks the commit that queues the request, and outcome the commit
// that ends it. Both are kept for ever, since a mail can be resent at any time.
func (id identity) accepted() receipt.Receipt {
	return receipt.Receipt{ID: receipt.ID("mail-accepted-" + id)}
}

func (id identity) outcome() receipt.ID { return receipt.ID("mail-outcome-" + id) }

// redeliveryPeriod is far longer than any receiver goes on retrying.
const redeliveryPeriod = 30 * 24 * time.Hour

// refused marks the commit of an ERROR. It belongs to the delivery and not to
// the request, so that a corrected copy can be sent under the same Message-ID.
func refused(d Delivery, now time.Time) receipt.Receipt {
	return receipt.Receipt{
		ID:      receipt.ID("mail-refused-" + digest(d.ID)),
		Expires: now.Add(redeliveryPeriod).Truncate(time.Second),
	}
}
