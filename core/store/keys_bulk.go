package store

import (
	"fmt"

	"dpnic/core/model/names"
)

// Bulk is the family of bulk actions. Its items expire.
const Bulk Family = "bulk"

// BulkJobsPart holds a registrar's bulk jobs.
func BulkJobsPart(id names.Registrar) string { return part(Bulk, id) }

// BulkJobKey holds a job's order and progress.
func BulkJobKey(id names.Registrar, job string) Key { return Key{Records, BulkJobsPart(id), job} }

// BulkRowsKey holds the nth batch of a job's rows.
func BulkRowsKey(id names.Registrar, job string, n int) Key {
	return Key{Records, BulkJobsPart(id) + "#" + job, fmt.Sprintf("%04d", n)}
}

// BulkRemarksKey holds the nth batch of the lines of a job's list that did not become rows.
func BulkRemarksKey(id names.Registrar, job string, n int) Key {
	sort := "remarks"
	if n > 0 { // The first release kept them all under the bare name.
		sort += fmt.Sprint("#", n)
	}
	return Key{Records, BulkJobsPart(id) + "#" + job, sort}
}
