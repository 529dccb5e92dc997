package web

import (
	"mime"
	"net/http"

	"dpnic/core/format/sheet"
)

// How many rows are read at once.
const (
	PageSize       = 50
	ExportPageSize = 500
)

// Pager holds the links of the template "pager". One that does not apply is empty.
type Pager struct{ First, Next string }

// Pager keeps the request's query, and moves its parameter "after" to next.
func (q *Request) Pager(next string) (p Pager) {
	query := q.HTTP.URL.Query()
	if query.Has("after") {
		query.Del("after")
		p.First = q.HTTP.URL.EscapedPath() + "?" + query.Encode()
	}
	if next != "" {
		query.Set("after", next)
		p.Next = q.HTTP.URL.EscapedPath() + "?" + query.Encode()
	}
	return p
}

// Export sends a CSV file, with one page of it in memory at a time. read
// returns the rows after a cursor, and the next cursor, which is empty at the end.
func (q *Request) Export(file string, columns []string, read func(after string) ([][]sheet.Cell, string, error)) error {
	rows, next, err := read("")
	if err != nil {
		return err
	}
	q.W.Header().Set("Content-Type", "text/csv; charset=utf-8")
	q.W.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": file}))
	for write := sheet.Table.StartCSV; ; write = sheet.Table.ContinueCSV {
		if gone := write(sheet.Table{Columns: columns, Rows: rows}, q.W); gone != nil || next == "" {
			return nil
		}
		if rows, next, err = read(next); err != nil {
			q.site.Log.ErrorContext(q.Ctx, "an export broke off", "route", q.HTTP.Pattern, "error", err)
			// Only a broken connection tells the browser that the file is not whole.
			panic(http.ErrAbortHandler)
		}
	}
}

// ExportTable sends a CSV file that is all in memory.
func (q *Request) ExportTable(file string, t sheet.Table) error {
	return q.Export(file, t.Columns, func(string) ([][]sheet.Cell, string, error) { return t.Rows, "", nil })
}
