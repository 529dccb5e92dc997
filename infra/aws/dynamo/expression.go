package dynamo

import (
	"strconv"
	"strings"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"dpnic/core/store"
)

// placeholders gathers the names and values of one request's expressions.
// DynamoDB refuses unused ones and empty maps, so both maps grow from nil.
type placeholders struct {
	names  map[string]string
	values attributes
}

// name stands in for an attribute, several of which are reserved words.
func (p *placeholders) name(attr string) string {
	if p.names == nil {
		p.names = map[string]string{}
	}
	p.names["#"+attr] = attr
	return "#" + attr
}

func (p *placeholders) value(v types.AttributeValue) string {
	if p.values == nil {
		p.values = attributes{}
	}
	placeholder := ":v" + strconv.Itoa(len(p.values))
	p.values[placeholder] = v
	return placeholder
}

func (p *placeholders) term(attr, operator string, v types.AttributeValue) string {
	return p.name(attr) + " " + operator + " " + p.value(v)
}

// condition returns nil if there is none. Every item has a version and a
// count, and a comparison with a missing attribute is false.
func (p *placeholders) condition(c store.Condition) *string {
	var terms []string
	if c.Absent {
		terms = append(terms, "attribute_not_exists("+p.name(AttrPart)+")")
	}
	if c.Exists {
		terms = append(terms, "attribute_exists("+p.name(AttrPart)+")")
	}
	if c.Version != 0 {
		terms = append(terms, p.term(AttrVersion, "=", number(c.Version)))
	}
	if c.AtLeast != nil {
		terms = append(terms, p.term(AttrCount, ">=", number(*c.AtLeast)))
	}
	if c.AtMost != nil {
		terms = append(terms, p.term(AttrCount, "<=", number(*c.AtMost)))
	}
	if terms == nil {
		return nil
	}
	return new(strings.Join(terms, " AND "))
}

// update replaces the body attribute by attribute, because PutItem would lose the counter.
func (p *placeholders) update(b *store.Body, add int64) *string {
	// Adding 0 gives a new item its counter.
	counting := "ADD " + p.name(AttrCount) + " " + p.value(number(add))
	if b == nil {
		return &counting
	}
	var set, remove []string
	assign := func(attr string, v types.AttributeValue, present bool) {
		if present {
			set = append(set, p.term(attr, "=", v))
		} else {
			remove = append(remove, p.name(attr))
		}
	}
	assign(AttrVersion, number(b.Version), true)
	assign(AttrFormat, number(b.Format), true)
	assign(AttrData, text(string(b.Data)), true)
	assign(AttrOwnerPart, text(b.Owner.Part), b.Owner.Part != "")
	assign(AttrOwnerSort, text(b.Owner.Sort), b.Owner.Sort != "")
	assign(AttrDuePart, text(b.Due.Part), b.Due.Part != "")
	assign(AttrDueSort, text(b.Due.Sort), b.Due.Sort != "")
	assign(AttrExpires, number(b.Expires.Unix()), !b.Expires.IsZero())
	expression := "SET " + strings.Join(set, ", ")
	if remove != nil {
		expression += " REMOVE " + strings.Join(remove, ", ")
	}
	return new(expression + " " + counting)
}

// keyCondition selects a range. A bound that DynamoDB would refuse is left open.
func (p *placeholders) keyCondition(o ordering, r store.Range) *string {
	expression := p.term(o.part, "=", text(r.Part))
	switch from, to := storableSort(r.From), storableSort(r.To); {
	case from && to:
		expression += " AND " + p.term(o.sort, "BETWEEN", text(r.From)) + " AND " + p.value(text(r.To))
	case from:
		expression += " AND " + p.term(o.sort, ">=", text(r.From))
	case to:
		expression += " AND " + p.term(o.sort, "<=", text(r.To))
	}
	return &expression
}
