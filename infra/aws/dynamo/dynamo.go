// Package dynamo keeps the registry's store in DynamoDB.
package dynamo

import (
	"fmt"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"

	"dpnic/core/store"
)

// Store is a store.Store in DynamoDB.
type Store struct {
	client *dynamodb.Client
	tables Tables
}

var _ store.Store = (*Store)(nil)

// New returns a store on tables that already exist.
func New(client *dynamodb.Client, tables Tables) *Store {
	return &Store{client: client, tables: tables}
}

// Tables gives the DynamoDB name of each of the store's tables.
type Tables map[store.Table]string

// TablesNamed names every table PREFIX-TABLE, as in "registry-queues".
func TablesNamed(prefix string) Tables {
	tables := Tables{}
	for _, table := range store.Tables {
		tables[table] = prefix + "-" + string(table)
	}
	return tables
}

func (t Tables) name(table store.Table) (string, error) {
	if t[table] == "" {
		return "", fmt.Errorf("no DynamoDB table is configured for %q", table)
	}
	return t[table], nil
}
