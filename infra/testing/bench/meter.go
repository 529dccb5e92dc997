package main

import (
	"context"
	"iter"
	"strconv"
	"strings"
	"sync"
	"time"

	"dpnic/core/store"
	"dpnic/infra/aws/dynamo"
)

// DynamoDB's units, and its on-demand prices for a million of them in us-east-1.
const (
	readUnitBytes, writeUnitBytes = 4 << 10, 1 << 10
	readPrice, writePrice         = 0.125, 0.625
	// tripTime makes calls that were started together overlap, as they would on a network.
	tripTime = 2 * time.Millisecond
)

// usage is what DynamoDB would have counted.
type usage struct {
	trips         int
	reads, writes float64
}

// meter is a store that counts usage. Scans pass uncounted: no command makes one.
type meter struct {
	store.Store

	mu       sync.Mutex
	used     usage
	underWay int
}

// take returns the usage since it was last taken.
func (m *meter) take() usage {
	m.mu.Lock()
	defer m.mu.Unlock()
	used := m.used
	m.used = usage{}
	return used
}

func (m *meter) add(reads, writes float64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.used.reads, m.used.writes = m.used.reads+reads, m.used.writes+writes
}

// trip counts a round trip, unless another is under way.
func (m *meter) trip() {
	m.mu.Lock()
	if m.underWay++; m.underWay == 1 {
		m.used.trips++
	}
	m.mu.Unlock()
	time.Sleep(tripTime)
	m.mu.Lock()
	m.underWay--
	m.mu.Unlock()
}

// units rounds up, and charges one even for nothing.
func units(bytes, unit int) float64 { return float64(max(1, (bytes+unit-1)/unit)) }

// Get charges a consistent read for each distinct key, found or not.
func (m *meter) Get(ctx context.Context, keys ...store.Key) ([]store.Item, error) {
	if len(keys) > 0 {
		m.trip()
	}
	items, err := m.Store.Get(ctx, keys...)
	seen := map[store.Key]bool{}
	for _, it := range items {
		if !seen[it.Key] {
			seen[it.Key] = true
			m.add(units(itemBytes(it), readUnitBytes), 0)
		}
	}
	return items, err
}

// Query charges for the rows that are taken, together, as one page.
func (m *meter) Query(ctx context.Context, table store.Table, r store.Range) iter.Seq2[store.Item, error] {
	return page(m, m.Store.Query(ctx, table, r), itemBytes, 1)
}

// QueryIndex is eventually consistent, at half the price.
func (m *meter) QueryIndex(ctx context.Context, table store.Table, index store.Index, r store.Range) iter.Seq2[store.Entry, error] {
	size := func(e store.Entry) int {
		return itemBytes(store.Item{Key: e.Key, Body: store.Body{Version: 1, Owner: store.IndexKey{Part: r.Part, Sort: e.Sort}}})
	}
	return page(m, m.Store.QueryIndex(ctx, table, index, r), size, 0.5)
}

func page[T any](m *meter, rows iter.Seq2[T, error], size func(T) int, factor float64) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		m.trip()
		bytes := 0
		for row, err := range rows {
			if bytes += size(row); !yield(row, err) {
				break
			}
		}
		m.add(factor*units(bytes, readUnitBytes), 0)
	}
}

// Commit charges each write by the larger of its item before and after. In a
// transaction that is doubled, for a mere check too; the indexes' writes are not.
func (m *meter) Commit(ctx context.Context, writes ...store.Write) error {
	if len(writes) > 0 {
		m.trip()
	}
	for _, w := range writes {
		before, err := store.GetOne(ctx, m.Store, w.Key)
		if err != nil {
			return err
		}
		after := before
		if after.Count += w.Add; w.Delete {
			after = store.Item{}
		} else if w.Body != nil {
			after.Body = *w.Body
		}
		size := max(itemBytes(before), itemBytes(after))
		switch indexes := indexWrites(before.Owner, after.Owner) + indexWrites(before.Due, after.Due); {
		case len(writes) > 1:
			m.add(0, 2*units(size, writeUnitBytes)+indexes)
		case w.Body == nil && w.Add == 0 && !w.Delete: // The adapter reads a lone condition.
			m.add(units(size, readUnitBytes), 0)
		default:
			m.add(0, units(size, writeUnitBytes)+indexes)
		}
	}
	return m.Store.Commit(ctx, writes...)
}

// indexWrites counts the entries that go and come. One holds only keys, and fits in a unit.
func indexWrites(before, after store.IndexKey) float64 {
	switch {
	case before == after:
		return 0
	case before.Part == "" || after.Part == "":
		return 1
	}
	return 2
}

// itemBytes is DynamoDB's size of an item: its attributes' names and values.
func itemBytes(it store.Item) (size int) {
	if !it.Exists() {
		return 0
	}
	for name, text := range map[string]string{
		dynamo.AttrPart: it.Key.Part, dynamo.AttrSort: it.Key.Sort, dynamo.AttrData: string(it.Data),
		dynamo.AttrOwnerPart: it.Owner.Part, dynamo.AttrOwnerSort: it.Owner.Sort, dynamo.AttrDuePart: it.Due.Part, dynamo.AttrDueSort: it.Due.Sort,
	} {
		if text != "" {
			size += len(name) + len(text)
		}
	}
	numbers := map[string]int64{dynamo.AttrVersion: int64(it.Version), dynamo.AttrFormat: int64(it.Format), dynamo.AttrCount: it.Count}
	if !it.Expires.IsZero() {
		numbers[dynamo.AttrExpires] = it.Expires.Unix()
	}
	for name, n := range numbers {
		if digits := strings.Trim(strconv.FormatInt(n, 10), "0"); digits != "" {
			size += len(name) + 1 + (len(digits)+1)/2
		}
	}
	return size
}
