package dynamo

import (
	"errors"
	"fmt"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"dpnic/core/store"
)

// The attributes of an item.
const (
	AttrPart      = "part" // string: the partition key
	AttrSort      = "sort" // string: the sort key
	AttrVersion   = "version"
	AttrFormat    = "format"
	AttrData      = "data" // JSON in a string, which the console can show
	AttrCount     = "count"
	AttrOwnerPart = "ownerPart"
	AttrOwnerSort = "ownerSort"
	AttrDuePart   = "duePart"
	AttrDueSort   = "dueSort"
	AttrExpires   = "expires" // Unix seconds: the time to live
)

type attributes = map[string]types.AttributeValue

func text(s string) types.AttributeValue { return &types.AttributeValueMemberS{Value: s} }

func number[N ~int | ~int64](n N) types.AttributeValue {
	return &types.AttributeValueMemberN{Value: strconv.FormatInt(int64(n), 10)}
}

func encodeKey(k store.Key) attributes {
	return attributes{AttrPart: text(k.Part), AttrSort: text(k.Sort)}
}

// DynamoDB refuses to look for a key that it could not store, whereas the
// interface just finds nothing. Keys are often made from a client's input.
func storablePart(s string) bool { return storable(s, store.MaxPartBytes) }
func storableSort(s string) bool { return storable(s, store.MaxSortBytes) }

func storable(s string, limit int) bool { return s != "" && len(s) <= limit && utf8.ValidString(s) }

func decodeItem(table store.Table, attrs attributes) (store.Item, error) {
	d := decoder{attrs: attrs}
	it := store.Item{
		Key:   d.key(table),
		Count: d.number(AttrCount),
		Body: store.Body{
			Version: store.Version(d.number(AttrVersion)),
			Format:  int(d.number(AttrFormat)),
			Data:    []byte(d.text(AttrData)),
			Owner:   store.IndexKey{Part: d.text(AttrOwnerPart), Sort: d.text(AttrOwnerSort)},
			Due:     store.IndexKey{Part: d.text(AttrDuePart), Sort: d.text(AttrDueSort)},
		},
	}
	if attrs[AttrExpires] != nil {
		it.Expires = time.Unix(d.number(AttrExpires), 0).UTC()
	}
	// Such an item would pass for missing, yet could never be created.
	if d.err == nil && !it.Exists() {
		d.err = errors.New("it has no " + AttrVersion)
	}
	if d.err != nil {
		return store.Item{}, fmt.Errorf("item %v is damaged: %w", it.Key, d.err)
	}
	return it, nil
}

// decoder reads attributes, missing ones as zero, and remembers a failure.
type decoder struct {
	attrs attributes
	err   error
}

func (d *decoder) key(table store.Table) store.Key {
	return store.Key{Table: table, Part: d.text(AttrPart), Sort: d.text(AttrSort)}
}

func (d *decoder) text(name string) string {
	switch v := d.attrs[name].(type) {
	case nil:
	case *types.AttributeValueMemberS:
		return v.Value
	default:
		d.err = fmt.Errorf("%s is not a string", name)
	}
	return ""
}

func (d *decoder) number(name string) int64 {
	switch v := d.attrs[name].(type) {
	case nil:
	case *types.AttributeValueMemberN:
		n, err := strconv.ParseInt(v.Value, 10, 64)
		if err != nil {
			d.err = fmt.Errorf("%s: %w", name, err)
		}
		return n
	default:
		d.err = fmt.Errorf("%s is not a number", name)
	}
	return 0
}
