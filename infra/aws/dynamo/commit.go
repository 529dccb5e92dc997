package dynamo

import (
	"context"
	"fmt"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"dpnic/core/store"
)

// Commit implements store.Store.
func (s *Store) Commit(ctx context.Context, writes ...store.Write) error {
	if err := store.Validate(writes); err != nil || len(writes) == 0 {
		return err
	}
	actions := make([]types.TransactWriteItem, len(writes))
	for i, w := range writes {
		table, err := s.tables.name(w.Key.Table)
		if err != nil {
			return err
		}
		actions[i] = action(table, w)
	}
	if len(writes) == 1 {
		return s.commitOne(ctx, writes[0], actions[0])
	}
	// The SDK gives all attempts one ClientRequestToken, so they apply at most once.
	sent := delivery{idempotent: true}
	_, err := s.client.TransactWriteItems(ctx, &dynamodb.TransactWriteItemsInput{TransactItems: actions}, sent.watch)
	return sent.outcome(err)
}

// commitOne does without a transaction, which would cost double.
func (s *Store) commitOne(ctx context.Context, w store.Write, a types.TransactWriteItem) error {
	var (
		sent delivery
		err  error
	)
	switch {
	case a.Update != nil:
		_, err = s.client.UpdateItem(ctx, &dynamodb.UpdateItemInput{
			TableName:                 a.Update.TableName,
			Key:                       a.Update.Key,
			UpdateExpression:          a.Update.UpdateExpression,
			ConditionExpression:       a.Update.ConditionExpression,
			ExpressionAttributeNames:  a.Update.ExpressionAttributeNames,
			ExpressionAttributeValues: a.Update.ExpressionAttributeValues,
		}, sent.watch)
	case a.Delete != nil:
		_, err = s.client.DeleteItem(ctx, &dynamodb.DeleteItemInput{
			TableName:                 a.Delete.TableName,
			Key:                       a.Delete.Key,
			ConditionExpression:       a.Delete.ConditionExpression,
			ExpressionAttributeNames:  a.Delete.ExpressionAttributeNames,
			ExpressionAttributeValues: a.Delete.ExpressionAttributeValues,
		}, sent.watch)
	default:
		return s.check(ctx, w)
	}
	return sent.outcome(err)
}

// check tests a lone condition, for which a consistent read is enough.
func (s *Store) check(ctx context.Context, w store.Write) error {
	it, err := store.GetOne(ctx, s, w.Key)
	if err == nil && !w.If.Holds(it) {
		return fmt.Errorf("%w: the condition on %v failed", store.ErrConflict, w.Key)
	}
	return err
}

func action(table string, w store.Write) types.TransactWriteItem {
	var p placeholders
	key, condition := encodeKey(w.Key), p.condition(w.If)
	switch {
	case w.Delete:
		return types.TransactWriteItem{Delete: &types.Delete{
			TableName: &table, Key: key, ConditionExpression: condition,
			ExpressionAttributeNames: p.names, ExpressionAttributeValues: p.values,
		}}
	case w.Body != nil || w.Add != 0:
		update := p.update(w.Body, w.Add)
		return types.TransactWriteItem{Update: &types.Update{
			TableName: &table, Key: key, ConditionExpression: condition, UpdateExpression: update,
			ExpressionAttributeNames: p.names, ExpressionAttributeValues: p.values,
		}}
	default:
		return types.TransactWriteItem{ConditionCheck: &types.ConditionCheck{
			TableName: &table, Key: key, ConditionExpression: condition,
			ExpressionAttributeNames: p.names, ExpressionAttributeValues: p.values,
		}}
	}
}
