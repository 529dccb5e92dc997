package autodbm

import (
	"context"
	"fmt"
	"strings"

	"dpnic/core/frontend/autodbm/request"
	"dpnic/core/mail/message"
	"dpnic/core/model"
	"dpnic/core/model/refusal"
	"dpnic/core/registry"
)

// MaxPastedBytes limits a pasted request. It is well above a body's limit, so
// that a request that is a little too long still gets all its errors.
const MaxPastedBytes = 10 * message.MaxBodyBytes

// Verdict is what the robot would make of a request.
type Verdict struct {
	Title string
	// Errors would be answered with ERROR. Warnings include the DryRun's.
	Errors, Warnings []string
	// Failure, unless nil, is the refusal that would be answered with FAILURE.
	Failure error
	// Answer is the reply to a request that only asks.
	Answer string
	registry.DryRun
}

// DryRun shows what a request of the caller's would do, without doing it.
// pasted is a subject line and then the body. It authenticates nothing, so it
// cannot be used to guess a password.
func (r *Robot) DryRun(ctx context.Context, by model.Actor, pasted string) (Verdict, error) {
	if len(pasted) > MaxPastedBytes {
		return Verdict{}, refusal.New(refusal.TooMany, "request-too-large", "the text has %d bytes, and a request's body may have %d; paste one request", len(pasted), message.MaxBodyBytes)
	}
	reg, err := r.Registry.Registrar(ctx, by, by.Registrar)
	if err != nil {
		return Verdict{}, err
	}
	subject, body := splitPasted(pasted)
	a := request.Parse(r.Registry.Policy(), subject, &message.Text{Content: body})
	// A mail's lines end in CRLF.
	if size := len(body) + strings.Count(body, "\n"); size > message.MaxBodyBytes {
		a.Errors = append(a.Errors, aboutMessage("the body has %d bytes, and the limit is %d; send one request a message", size, message.MaxBodyBytes))
	}
	if named := a.Request.Registrar; named != "" && named != reg.ID {
		a.Errors = append(a.Errors, aboutMessage("the request is in the name of %s; you can check only those of %s", named, reg.ID))
	}
	if len(a.Passwords) == 0 && len(reg.Passwords) > 0 {
		a.Warnings = append(a.Warnings, aboutMessage("the mail itself will need a \"password:\" line, which is not checked here"))
	}
	v := Verdict{Title: a.Request.Title, Errors: texts(a.Errors), Warnings: texts(a.Warnings)}
	if len(v.Errors) > 0 {
		return v, nil
	}

	// The mail would be the registrar's own, whatever this user may do.
	answer, err := r.execute(ctx, registry.Caller{Actor: model.RegistrarActor(reg.ID, model.ChannelMail), Options: registry.Options{DryRun: &v.DryRun}}, a.Request)
	switch {
	case refusal.Is(err):
		v.Failure = err
	case err != nil:
		return Verdict{}, err
	case answer != nil:
		v.Answer = answer.body
	}
	for _, warning := range v.DryRun.Warnings {
		v.Warnings = append(v.Warnings, warning.Text)
	}
	return v, nil
}

func aboutMessage(format string, args ...any) request.Problem {
	return request.Problem{Place: request.InMessage, Text: fmt.Sprintf(format, args...)}
}

// splitPasted takes the first line for the subject, with or without "Subject:".
// The body starts after it, or after the empty line that follows it.
func splitPasted(pasted string) (subject, body string) {
	pasted = request.UnifyLineEnds(strings.ToValidUTF8(pasted, "\uFFFD"))
	subject, body, _ = strings.Cut(strings.TrimLeft(pasted, "\uFEFF\u00A0 \t\n"), "\n")
	if name, value, ok := strings.Cut(subject, ":"); ok && strings.EqualFold(name, "subject") {
		subject = value
	}
	return strings.TrimSpace(subject), strings.TrimPrefix(body, "\n")
}
