package autodbm

import (
	"context"
	"fmt"
	"strings"

	"dpnic/core/frontend/autodbm/request"
	"dpnic/core/mail/outbox"
	"dpnic/core/model"
	"dpnic/core/store"
	"dpnic/core/store/receipt"
)

// reply is a letter to the sender of a request. Its subject lacks the leading [DPNIC].
type reply struct{ subject, body string }

// maxListed keeps a reply to a page of stray lines short.
const maxListed = 100

func acceptedReply(a request.Analysis) reply {
	return reply{
		"ACCEPTED: " + a.Request.Title,
		"The request passed the first analysis and waits for its turn.\nIts result, or a FAILURE, follows in another message.\n" +
			list("Warnings", a.Warnings),
	}
}

func errorReply(a request.Analysis) reply {
	return reply{
		"ERROR: " + a.Request.Title,
		"The request was refused, and nothing was changed.\nCorrect the errors and send it again.\n" +
			list("Errors", a.Errors) + list("Warnings", a.Warnings),
	}
}

func failureReply(req request.Request, why string) reply {
	return reply{
		"FAILURE: " + req.Title,
		"The request could not be carried out. Nothing was changed or billed.\n\nCause:\n  " + why + "\n",
	}
}

func list(heading string, problems []request.Problem) string {
	if len(problems) == 0 {
		return ""
	}
	var b strings.Builder
	fmt.Fprintf(&b, "\n%s:\n", heading)
	for _, p := range problems[:min(len(problems), maxListed)] {
		fmt.Fprintf(&b, "  %s\n", p)
	}
	if more := len(problems) - maxListed; more > 0 {
		fmt.Fprintf(&b, "  and %d more\n", more)
	}
	return b.String()
}

// letter addresses a reply.
func (r *Robot) letter(to model.Email, inReplyTo outbox.MessageID, re reply) outbox.Letter {
	now := r.Wall.Now()
	return outbox.Letter{
		ID:        outbox.NewID(r.stamps.Next(now)),
		Date:      now,
		To:        to,
		Subject:   fmt.Sprintf("[%s] %s", r.Registry.Policy().Source, re.subject),
		InReplyTo: inReplyTo,
		Body:      re.body,
		Reply:     true,
	}
}

// send commits a letter, and any other writes, unless the receipt has been used.
func (r *Robot) send(ctx context.Context, once receipt.Receipt, l outbox.Letter, with ...store.Write) error {
	task, err := outbox.Enqueue(ctx, r.Blobs, l)
	if err != nil {
		return err
	}
	return receipt.Commit(ctx, r.Store, once, append(with, task)...)
}
