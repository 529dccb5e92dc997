// Package sheet writes tables as CSV that is safe to open in a spreadsheet:
// text never becomes a formula, and amounts stay numbers.
package sheet

import (
	"encoding/csv"
	"io"
	"regexp"
	"slices"
	"strconv"

	"dpnic/core/model"
)

// Cell is text or a number. The zero Cell is empty.
type Cell struct {
	value  string
	number bool
}

// Text returns a cell that stays text, whoever wrote it.
func Text[S ~string](s S) Cell { return Cell{value: string(s)} }

// Amount returns a cell of money, such as -100.00.
func Amount(m model.Money) Cell { return Cell{m.String(), true} }

// Count returns a cell with a whole number.
func Count(n int) Cell { return Cell{strconv.Itoa(n), true} }

// String returns the value as it is, for a terminal or a page.
func (c Cell) String() string { return c.value }

// Table is rows of cells under a heading.
type Table struct {
	Columns []string
	Rows    [][]Cell
}

// Strings returns the heading and the rows as they are.
func (t Table) Strings() [][]string { return t.render(Cell.String) }

func (t Table) render(cell func(Cell) string) [][]string {
	rows := [][]string{nil}
	for _, column := range t.Columns {
		rows[0] = append(rows[0], cell(Text(column)))
	}
	for _, row := range t.Rows {
		texts := make([]string, len(row))
		for i, c := range row {
			texts[i] = cell(c)
		}
		rows = append(rows, texts)
	}
	return rows
}

// formula finds where a spreadsheet would start one. Set to Ukrainian, it
// splits a line at semicolons and so overlooks our quotes: a cell can then
// start in the middle of a text.
var formula = regexp.MustCompile(`(^|[;\t\r\n])([ \p{Z}\p{Cf}"]*[-=+@＝＋－＠])`)

func (c Cell) guarded() string {
	if c.number {
		return c.value
	}
	return formula.ReplaceAllString(c.value, "$1'$2")
}

// WriteCSV writes the table as RFC 4180 has it, in UTF-8. An apostrophe goes
// before text that would be a formula. A table that is not all ASCII starts
// with a byte order mark, without which Excel garbles it.
func (t Table) WriteCSV(w io.Writer) error {
	rows := t.render(Cell.guarded)
	if slices.ContainsFunc(slices.Concat(rows...), func(s string) bool { return !model.IsASCII(s) }) {
		if _, err := io.WriteString(w, byteOrderMark); err != nil {
			return err
		}
	}
	return writeRows(w, rows)
}

// StartCSV is WriteCSV for the first page of a long table. Any later page may
// need the byte order mark, so it always writes one.
func (t Table) StartCSV(w io.Writer) error {
	if _, err := io.WriteString(w, byteOrderMark); err != nil {
		return err
	}
	return writeRows(w, t.render(Cell.guarded))
}

// ContinueCSV writes a later page: its rows, without the heading.
func (t Table) ContinueCSV(w io.Writer) error { return writeRows(w, t.render(Cell.guarded)[1:]) }

const byteOrderMark = "\ufeff"

func writeRows(w io.Writer, rows [][]string) error {
	out := csv.NewWriter(w)
	out.UseCRLF = true
	return out.WriteAll(rows)
}
