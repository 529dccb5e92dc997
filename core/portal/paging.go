package portal

import (
	"bytes"
	"mime"
	"net/http"

	"dpnic/core/sheet"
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
	// Any later page may need the byte order mark, so the file always has one.
	const mark = "\ufeff"
	for first := true; ; first = false {
		var page bytes.Buffer
		_ = sheet.Table{Columns: columns, Rows: rows}.WriteCSV(&page) // A buffer takes everything.
		text := bytes.TrimPrefix(page.Bytes(), []byte(mark))
		if first {
			text = append([]byte(mark), text...)
		} else {
			_, text, _ = bytes.Cut(text, []byte("\r\n"))
		}
		if _, gone := v.w.Write(text); gone != nil || next == "" {
			return nil
		}
		if rows, next, err = read(next); err != nil {
			v.Log.ErrorContext(v.ctx, "an export broke off", "route", v.r.Pattern, "error", err)
			// Only a broken connection tells the browser that the file is not whole.
			panic(http.ErrAbortHandler)
		}
	}
}
