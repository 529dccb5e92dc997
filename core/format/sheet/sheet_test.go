package sheet_test

import (
	"encoding/csv"
	"strings"
	"testing"
	"time"

	"dpnic/core/billing"
	"dpnic/core/format/sheet"
	"dpnic/core/store"
)

func written(t *testing.T, table sheet.Table) string {
	t.Helper()
	var out strings.Builder
	if err := table.Stream().WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestAFormulaStaysText(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+380.56": "'+380.56", "-5": "'-5", "@SUM(A1)": "'@SUM(A1)", "  =1": "'  =1", "\u00a0=1": "'\u00a0=1", "＝1": "'＝1",
		"\t=1": "\t'=1", "a;=1": "a;'=1", `a;"=1"`: `a;'"=1"`, "a\n=1": "a\n'=1",
		"PO-1, \"late\"": "PO-1, \"late\"", "a=b; c": "a=b; c",
	} {
		out := written(t, sheet.Table{Columns: []string{"why"}, Rows: [][]sheet.Cell{{sheet.Text(text)}}})
		rows, err := csv.NewReader(strings.NewReader(out)).ReadAll()
		if err != nil || rows[1][0] != want {
			t.Errorf("%q came back as %q, %v; want %q", text, rows, err, want)
		}
	}
}

func TestAStatementKeepsItsAmountsAsNumbers(t *testing.T) {
	at := time.Date(2027, time.June, 1, 9, 0, 0, 0, time.UTC)
	stream := sheet.Statement(func(yield func(billing.Line, error) bool) {
		_ = yield(billing.Line{Entry: billing.Entry{At: at, Kind: billing.Create, Amount: -200_00, Domain: "one.dp.ua", Years: 2}, Balance: -150_00}, nil) &&
			yield(billing.Line{Entry: billing.Entry{At: at, Kind: billing.Deposit, Amount: 500_50, Ref: "=A1", Why: "оплата"}, Balance: 350_50}, nil)
	})
	rows, err := store.Collect(stream.Rows)
	if err != nil {
		t.Fatal(err)
	}
	table := sheet.Table{Columns: stream.Columns, Rows: rows}
	want := "\ufefftime,kind,amount,balance,domain,years,ref,why\r\n" +
		"2027-06-01 12:00:00+03,create,-200.00,-150.00,one.dp.ua,2,,\r\n" +
		"2027-06-01 12:00:00+03,deposit,500.50,350.50,,,'=A1,оплата\r\n"
	if got := written(t, table); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if ref := sheet.Strings(rows[1])[6]; ref != "=A1" {
		t.Errorf("outside CSV the reference is %q", ref)
	}
}

func TestRowsAreWrittenAsTheyAreRead(t *testing.T) {
	const row = "12345678\r\n"
	for _, size := range []int{1000, 10_000} {
		var out strings.Builder
		held := 0
		stream := sheet.Stream{Columns: []string{"n"}, Rows: func(yield func([]sheet.Cell, error) bool) {
			for i := 0; i < size && yield([]sheet.Cell{sheet.Count(12345678)}, nil); i++ {
				held = max(held, i*len(row)-out.Len())
			}
		}}
		if err := stream.WriteMarkedCSV(&out); err != nil || held > 8192 || strings.Count(out.String(), row) != size {
			t.Errorf("%d rows: held %d bytes, wrote %d, %v", size, held, out.Len(), err)
		}
	}
}
