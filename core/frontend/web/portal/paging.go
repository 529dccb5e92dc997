package portal

import (
	"mime"
	"net/http"

	"dpnic/core/format/sheet"
)

const (
	pageSize       = 50
	exportPageSize = 500
)

// pager holds the links of the template "pager". One that does not apply is empty.
type pager struct{ First, Next string }

// pager keeps the request's query, and moves its parameter "after" to next.
func (v *visit) pager(next string) (p pager) {
	query := v.r.URL.Query()
	if query.Has("after") {
		query.Del("after")
		p.First = v.r.URL.EscapedPath() + "?" + query.Encode()
	}
	if next != "" {
		query.Set("after", next)
		p.Next = v.r.URL.EscapedPath() + "?" + query.Encode()
	}
	return p
}

// export sends a CSV file, with one page of it in memory at a time. read
// returns the rows after a cursor, and the next cursor, which is empty at the end.
func (v *visit) export(file string, columns []string, read func(after string) ([][]sheet.Cell, string, error)) error {
	rows, next, err := read("")
	if err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	v.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": file}))
	for write := sheet.Table.StartCSV; ; write = sheet.Table.ContinueCSV {
		if gone := write(sheet.Table{Columns: columns, Rows: rows}, v.w); gone != nil || next == "" {
			return nil
		}
		if rows, next, err = read(next); err != nil {
			v.Log.ErrorContext(v.ctx, "an export broke off", "route", v.r.Pattern, "error", err)
			// Only a broken connection tells the browser that the file is not whole.
			panic(http.ErrAbortHandler)
		}
	}
}

func (v *visit) exportTable(file string, t sheet.Table) error {
	return v.export(file, t.Columns, func(string) ([][]sheet.Cell, string, error) { return t.Rows, "", nil })
}
