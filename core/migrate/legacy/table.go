package legacy

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
)

// maxTitles is how far down a CSV file's header may be.
const maxTitles = 50

// header is the row that names a table's columns.
type header struct {
	line      int
	end       int64 // the offset of the next line
	titles    []string
	delimiter rune
	names     []string
	keys      []key
}

func newReader(text io.Reader, delimiter rune) *csv.Reader {
	r := csv.NewReader(text)
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	return r
}

// findHeader finds the row in which a delimiter sets most names of fields apart.
func (im *Import) findHeader(text *scratch) (best header, found bool) {
	var (
		lines []string
		end   int64
		most  = 1
	)
	for raw := range text.lines() {
		if lines, end = append(lines, raw), end+int64(len(raw)); len(lines) > maxTitles {
			break
		}
		if line := strings.TrimSpace(raw); fieldForm.MatchString(line) || strings.HasPrefix(line, "%") {
			continue
		}
		for _, delimiter := range ",;\t|" {
			r := newReader(strings.NewReader(raw), delimiter)
			r.LazyQuotes = true
			cells, _ := r.Read() // With lazy quotes, any line is a record.
			h, known := header{line: len(lines), end: end, titles: lines[:len(lines)-1], delimiter: delimiter, names: cells}, 0
			for _, cell := range cells {
				k := im.options.lookUp(cell)
				if h.keys = append(h.keys, k); k != "" {
					known++
				}
			}
			if known > most && slices.ContainsFunc(h.keys, key.namesObject) {
				best, most, found = h, known, true
			}
		}
		if found {
			break
		}
	}
	return best, found
}

// readTable reads the rows below a header, each of which is an object.
func (im *Import) readTable(file string, text *scratch, h header, take func(Place, []field)) {
	for i, title := range h.titles {
		if normalizeName(title) != "" && !isComment(title) && !strings.HasPrefix(title, "sep=") {
			im.warnf(Place{file, i + 1}, "the line is above the header, so it is taken for a title")
		}
	}
	// The limit keeps a quote that is never closed from taking the rest of the file into memory.
	limited := &io.LimitedReader{R: text.from(h.end)}
	buffered, blanks := bufio.NewReader(limited), 0
	for r := newReader(buffered, h.delimiter); ; {
		limited.N = MaxRowBytes + 1
		if next, _ := buffered.Peek(1); string(next) == "\n" {
			// The CSV reader, which shares this buffer, would count blank lines toward the limit.
			_, _ = buffered.Discard(1) // It has been seen.
			blanks++
			continue
		}
		from := r.InputOffset()
		cells, err := r.Read()
		if errors.Is(err, io.EOF) || text.err != nil {
			return
		}
		line, size := 0, r.InputOffset()-from
		if fault, ok := errors.AsType[*csv.ParseError](err); ok {
			line = fault.StartLine
			// A quote inside an unquoted cell is plain text. Any other fault could swallow rows.
			if errors.Is(err, csv.ErrBareQuote) && fault.Line == line {
				lazy := newReader(io.NewSectionReader(text, h.end+int64(blanks)+from, size), h.delimiter)
				lazy.LazyQuotes = true
				cells, err = lazy.Read()
			}
		} else if err == nil {
			line, _ = r.FieldPos(0)
		}
		at := Place{file, h.line + blanks + line}
		if size > MaxRowBytes {
			im.errorf(at, "the row is longer than %d MB, and the rest of the file is not read; is a quote missing?", MaxRowBytes>>20)
			im.unread = true
			return
		}
		if err != nil {
			im.errorf(at, "the row's quotes do not pair up; put a whole cell in quotes, and double those inside it")
		} else if fields := im.readRow(at, h, cells); len(fields) > 0 {
			take(at, fields)
		}
	}
}

// inOrder returns the first n columns, with address1 before address2 wherever they stand.
func (h header) inOrder(n int) []int {
	columns, numbers := make([]int, n), make([]int, n)
	for i := range columns {
		if columns[i] = i; i < len(h.names) {
			name := strings.TrimSpace(h.names[i])
			numbers[i] = number(name[len(strings.TrimRight(name, "0123456789")):])
		}
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(numbers[a], numbers[b]) })
	return columns
}

func (im *Import) readRow(at Place, h header, cells []string) (fields []field) {
	if slices.Equal(cells, h.names) {
		return nil // Files that were joined repeat their header.
	}
	filled := false
	for _, i := range h.inOrder(len(cells)) {
		cell := cells[i]
		// ="text" keeps a spreadsheet from reading text as a number.
		if inner, ok := strings.CutPrefix(cell, `="`); ok {
			cell = strings.TrimSuffix(inner, `"`)
		}
		if tidy(cell) == "" {
			continue
		}
		switch filled = true; {
		case i >= len(h.keys) || tidy(h.names[i]) == "":
			im.errorf(at, "column %d has a value but no heading; name the column, or put a cell that holds %q in quotes", i+1, h.delimiter)
			return nil
		case h.keys[i] == "":
			im.unknown(Place{at.File, h.line}, h.names[i])
		default:
			fields = append(fields, field{at, h.keys[i], cell})
		}
	}
	if filled && len(cells) < len(h.keys) && slices.ContainsFunc(h.keys[len(cells):], func(k key) bool { return k != "" }) {
		im.warnf(at, "the row has %d cells and the header %d; the rest count as empty", len(cells), len(h.keys))
	}
	return fields
}
