package smtpd

import (
	"bufio"
	"bytes"
	"time"

	"github.com/aws/aws-lambda-go/events"
	"github.com/emersion/go-message/textproto"
)

// maxEventHeaderBytes is where SES cuts off an event's headers.
const maxEventHeaderBytes = 10 << 10

// event describes a message as SES would, but for commonHeaders, which only
// repeats headers.
func (r Receiver) event(env Envelope, id string, now time.Time, raw []byte) events.SimpleEmailEvent {
	unchecked := events.SimpleEmailVerdict{Status: "GRAY"}
	recipients := append([]string{env.To}, env.Others...)
	m := events.SimpleEmailService{
		Mail: events.SimpleEmailMessage{MessageID: id, Timestamp: now, Source: env.From, Destination: recipients},
		Receipt: events.SimpleEmailReceipt{
			Recipients: recipients, Timestamp: now,
			SPFVerdict: unchecked, DKIMVerdict: unchecked, DMARCVerdict: unchecked, SpamVerdict: unchecked, VirusVerdict: unchecked,
			Action: events.SimpleEmailReceiptAction{Type: "Lambda", InvocationType: "RequestResponse"},
		},
	}
	if r.PassSPF {
		m.Receipt.SPFVerdict.Status = "PASS"
	}
	m.Mail.Headers, m.Mail.HeadersTruncated = eventHeaders(raw)
	return events.SimpleEmailEvent{Records: []events.SimpleEmailRecord{{EventSource: "aws:ses", EventVersion: "1.0", SES: m}}}
}

func eventHeaders(raw []byte) (headers []events.SimpleEmailHeader, truncated bool) {
	// A broken header is the robot's to answer; the fields before the break will do.
	header, _ := textproto.ReadHeader(bufio.NewReader(bytes.NewReader(raw)))
	size := 0
	for field := header.Fields(); field.Next(); {
		h := events.SimpleEmailHeader{Name: field.Key(), Value: field.Value()}
		if size += len(h.Name) + len(h.Value); size > maxEventHeaderBytes {
			return headers, true
		}
		headers = append(headers, h)
	}
	return headers, false
}
