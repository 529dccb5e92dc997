package whois

import (
	"errors"
	"fmt"
	"strings"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/core/registry"
)

// MaxQueryBytes limits a query, its line end aside.
const MaxQueryBytes = 512

var errSyntax = errors.New("a query is [/flags] [type:]name")

// query is a parsed query. Flags matter only for a domain.
type query struct {
	kind model.Kind
	// name is in the canonical form for its kind, and so is safe to echo.
	name  string
	with  registry.Related
	short bool
}

// ParseDefaultFlags reads the flags for queries that give none, such as "/roat" or "r o".
func ParseDefaultFlags(text string) (registry.Related, error) {
	var q query
	for word := range strings.FieldsSeq(text) {
		if q.setFlags(word) != nil || q.short {
			return registry.Related{}, fmt.Errorf(`%.40q is not a set of flags; write any of r, o, a and t, like "/roat"`, text)
		}
	}
	return q.with, nil
}

func parse(p *policy.Policy, text string) (query, error) {
	if len(text) > MaxQueryBytes {
		return query{}, errSyntax
	}
	q := query{kind: model.KindDomain}
	words := strings.Fields(text)
	for ; len(words) > 0 && words[0][0] == '/'; words = words[1:] {
		if err := q.setFlags(words[0]); err != nil {
			return query{}, err
		}
	}
	if q.short {
		q.with = registry.Related{}
	}
	// No name holds a space, so a stray word fails with the name.
	name := strings.Join(words, " ")
	if kind, rest, typed := strings.Cut(name, ":"); typed {
		q.kind, name = model.Kind(strings.ToLower(strings.TrimSpace(kind))), strings.TrimSpace(rest)
	}
	var err error
	q.name, err = canonical(p, q.kind, name)
	return q, err
}

// setFlags reads a word such as /r, /roat or /r/o.
func (q *query) setFlags(word string) error {
	if strings.HasSuffix(word, "/") {
		return errSyntax
	}
	for _, flag := range strings.ToLower(word) {
		switch flag {
		case '/':
		case 'r':
			q.with.Registrar = true
		case 'o':
			q.with.Registrant = true
		case 'a':
			q.with.Admin = true
		case 't':
			q.with.Tech = true
		case 's':
			q.short = true
		default:
			return errSyntax
		}
	}
	return nil
}

func canonical(p *policy.Policy, kind model.Kind, name string) (string, error) {
	switch kind {
	case model.KindDomain:
		return fromULabels(name, names.ParseDomain)
	case model.KindHost:
		return fromULabels(name, names.ParseHost)
	case model.KindContact:
		handle, err := p.ParseHandle(name)
		return string(handle), err
	case model.KindRegistrar:
		id, err := p.ParseRegistrar(name)
		return string(id), err
	}
	return "", errSyntax
}

func fromULabels[N ~string](name string, parse func(string) (N, error)) (string, error) {
	parsed, err := names.FromULabels(name, parse)
	return string(parsed), err
}
