package autodbm

import (
	"context"
	"fmt"
	"iter"
	"strings"

	"dpnic/core/frontend/autodbm/request"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/registry"
)

// answerCommand answers a special command (DP.UA §11). Scripts read these
// answers, so they hold the data and nothing else.
func (r *Robot) answerCommand(ctx context.Context, by registry.Caller, command request.Command) (*reply, error) {
	var (
		body string
		err  error
	)
	switch command {
	case request.GetDomains:
		body, err = lines(by, r.Registry.Domains(ctx, by.Actor, by.Registrar), func(d model.Domain) string { return string(d.Name) })
	case request.GetExpires:
		body, err = lines(by, r.Registry.Domains(ctx, by.Actor, by.Registrar), func(d model.Domain) string {
			return fmt.Sprintf("%s:%s", calendar.DateOf(d.Expires), d.Name)
		})
	case request.GetContacts:
		body, err = lines(by, r.Registry.Contacts(ctx, by.Actor, by.Registrar), func(c model.Contact) string { return string(c.Handle) })
	case request.GetBalance:
		var account registry.Account
		account, err = r.Registry.Balance(ctx, by.Actor, by.Registrar)
		body = fmt.Sprintf("balance: %s\n", account.Balance)
	default:
		err = unknown(command)
	}
	if err != nil {
		return nil, err
	}
	return &reply{"COMMAND: " + string(command), body}, nil
}

// dryRunLines is enough of a list to show its form, and quick to read.
const dryRunLines = 100

func lines[T any](by registry.Caller, objects iter.Seq2[T, error], line func(T) string) (string, error) {
	var b strings.Builder
	n := 0
	for object, err := range objects {
		if err != nil {
			return "", err
		}
		if n++; by.DryRun != nil && n > dryRunLines {
			return b.String() + "…\n", nil
		}
		b.WriteString(line(object) + "\n")
	}
	return b.String(), nil
}
