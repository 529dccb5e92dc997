package dynamo

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"dpnic/core/store"
)

const (
	// maxBatch is BatchGetItem's limit on keys.
	maxBatch = 100
	// maxStalls is how many answers in a row may leave every key unprocessed.
	maxStalls = 5
	// firstPause and maxPause bound the wait before asking for unprocessed keys.
	firstPause = 10 * time.Millisecond
	maxPause   = 200 * time.Millisecond
)

// Get implements store.Store.
func (s *Store) Get(ctx context.Context, keys ...store.Key) ([]store.Item, error) {
	// BatchGetItem refuses a repeated key and answers in any order.
	found := make(map[store.Key]store.Item, len(keys))
	var wanted []store.Key
	for _, key := range keys {
		if _, err := s.tables.name(key.Table); err != nil {
			return nil, err
		}
		if _, seen := found[key]; !seen && storablePart(key.Part) && storableSort(key.Sort) {
			wanted = append(wanted, key)
		}
		found[key] = store.Item{Key: key}
	}
	for batch := range slices.Chunk(wanted, maxBatch) {
		var err error
		if len(batch) == 1 {
			err = s.getOne(ctx, batch[0], found)
		} else {
			err = s.getBatch(ctx, batch, found)
		}
		if err != nil {
			return nil, err
		}
	}
	items := make([]store.Item, len(keys))
	for i, key := range keys {
		items[i] = found[key]
	}
	return items, nil
}

func (s *Store) getOne(ctx context.Context, key store.Key, found map[store.Key]store.Item) error {
	out, err := s.client.GetItem(ctx, &dynamodb.GetItemInput{
		TableName:      new(s.tables[key.Table]),
		Key:            encodeKey(key),
		ConsistentRead: new(true),
	})
	if err != nil || len(out.Item) == 0 {
		return translate(err)
	}
	found[key], err = decodeItem(key.Table, out.Item)
	return err
}

func (s *Store) getBatch(ctx context.Context, keys []store.Key, found map[store.Key]store.Item) error {
	for stalls, pause := 0, firstPause; ; pause = min(2*pause, maxPause) {
		left, err := s.askBatch(ctx, keys, found)
		if err != nil || len(left) == 0 {
			return err
		}
		if stalls++; len(left) < len(keys) {
			stalls = 0
		}
		if stalls == maxStalls {
			return fmt.Errorf("%w: DynamoDB keeps leaving %d keys unread", store.ErrBusy, len(left))
		}
		keys = left
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(rand.N(pause)):
		}
	}
}

// askBatch makes one request, and returns the keys that DynamoDB left
// unprocessed because of throttling or the size of the answer.
func (s *Store) askBatch(ctx context.Context, keys []store.Key, found map[store.Key]store.Item) ([]store.Key, error) {
	request := map[string]types.KeysAndAttributes{}
	for _, key := range keys {
		name := s.tables[key.Table]
		request[name] = types.KeysAndAttributes{Keys: append(request[name].Keys, encodeKey(key)), ConsistentRead: new(true)}
	}
	out, err := s.client.BatchGetItem(ctx, &dynamodb.BatchGetItemInput{RequestItems: request})
	if err != nil {
		return nil, translate(err)
	}
	var left []store.Key
	for table, name := range s.tables {
		for _, attrs := range out.Responses[name] {
			it, err := decodeItem(table, attrs)
			if err != nil {
				return nil, err
			}
			found[it.Key] = it
		}
		for _, attrs := range out.UnprocessedKeys[name].Keys {
			left = append(left, (&decoder{attrs: attrs}).key(table))
		}
	}
	return left, nil
}
