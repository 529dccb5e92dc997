package sqlite

import (
	"fmt"
	"slices"

	"dpnic/core/store"
)

// schemaVersion is kept in the file's user_version, which is 0 in a new file.
const schemaVersion = 1

// The default collation compares bytes, as DynamoDB does. STRICT makes an
// overflowing counter an error instead of a float.
const schema = `
CREATE TABLE items (
	tbl        TEXT NOT NULL,
	part       TEXT NOT NULL,
	sort       TEXT NOT NULL,
	version    INTEGER NOT NULL,
	count      INTEGER NOT NULL,
	format     INTEGER NOT NULL,
	owner_part TEXT,
	owner_sort TEXT,
	due_part   TEXT,
	due_sort   TEXT,
	expires    INTEGER,
	data       TEXT NOT NULL,
	PRIMARY KEY (tbl, part, sort)
) STRICT;
CREATE INDEX by_owner ON items (tbl, owner_part, owner_sort, part, sort) WHERE owner_part IS NOT NULL;
CREATE INDEX by_due ON items (tbl, due_part, due_sort, part, sort) WHERE due_part IS NOT NULL;
CREATE INDEX by_expiry ON items (expires) WHERE expires IS NOT NULL;
`

// migrate sets up a new file. It takes no lock on one that is up to date, and
// leaves a newer one untouched.
func migrate(c *conn) error {
	current, err := isCurrent(c)
	if err != nil {
		return err
	}
	// The mode is kept in the file, but a copy made with VACUUM INTO has lost it.
	r, err := c.first("PRAGMA journal_mode = WAL")
	if err != nil {
		return err
	}
	if mode := r.text(0); mode != "wal" {
		return fmt.Errorf("the file system does not support SQLite's write-ahead log (the mode stays %q)", mode)
	}
	if current {
		return nil
	}
	return c.transact(func() error {
		// Another process may have got here first.
		if current, err := isCurrent(c); current || err != nil {
			return err
		}
		return c.exec(fmt.Sprintf("%sPRAGMA user_version = %d", schema, schemaVersion))
	})
}

// requireSchema is migrate for a file that must have been set up.
func requireSchema(c *conn) error {
	switch current, err := isCurrent(c); {
	case err != nil:
		return err
	case !current:
		return fmt.Errorf("the file is a database without the registry's table: %w", store.ErrNotSetUp)
	}
	return migrate(c)
}

func isCurrent(c *conn) (bool, error) {
	r, err := c.first("PRAGMA user_version")
	if err != nil {
		return false, err
	}
	version := r.int(0)
	if version > schemaVersion {
		return false, fmt.Errorf("schema version %d is above %d: %w", version, schemaVersion, store.ErrNewerFormat)
	}
	return version == schemaVersion, nil
}

// checkTable refuses what DynamoDB would: here all tables share one, so any name would work.
func checkTable(table store.Table) error {
	if !slices.Contains(store.Tables, table) {
		return fmt.Errorf("there is no table %q", table)
	}
	return nil
}
