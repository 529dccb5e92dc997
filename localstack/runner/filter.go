package runner

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/localstack/template"
)

// Filter is a mapping's patterns. It knows nested fields and lists of exact
// strings, and refuses the other operators of Lambda's filters.
type Filter []pattern

// pattern has either fields, which must all match, or values, of which one must.
type pattern struct {
	fields map[string]pattern
	values []string
}

func (p *pattern) UnmarshalJSON(data []byte) error {
	if data[0] == '{' {
		return json.Unmarshal(data, &p.fields)
	}
	return json.Unmarshal(data, &p.values)
}

// FilterOf reads a mapping's patterns.
func FilterOf(m template.Mapping) (Filter, error) {
	filter := make(Filter, len(m.FilterCriteria.Filters))
	for i, f := range m.FilterCriteria.Filters {
		if err := json.Unmarshal([]byte(f.Pattern), &filter[i]); err != nil {
			return nil, fmt.Errorf("the filter %s is not made of fields and lists of strings: %w", f.Pattern, err)
		}
	}
	return filter, nil
}

// Passes reports whether a record matches any pattern, or there is none.
func (f Filter) Passes(record events.DynamoDBEventRecord) (bool, error) {
	data, err := json.Marshal(record)
	if err != nil {
		return false, err
	}
	return len(f) == 0 || slices.ContainsFunc(f, func(p pattern) bool { return p.matches(data) }), nil
}

func (p pattern) matches(data json.RawMessage) bool {
	if p.fields == nil {
		var value string
		return json.Unmarshal(data, &value) == nil && slices.Contains(p.values, value)
	}
	var fields map[string]json.RawMessage
	if json.Unmarshal(data, &fields) != nil {
		return false
	}
	for name, inner := range p.fields {
		if !inner.matches(fields[name]) {
			return false
		}
	}
	return true
}
