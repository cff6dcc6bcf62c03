package policyfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2/model"
	fileadapter "github.com/casbin/casbin/v2/persist/file-adapter"
	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// awkwardRows are grants whose names are strung from everything that some reader treats specially.
func awkwardRows() []adapter.Row {
	pieces := []string{
		",", ";", `"`, `""`, "'", " ", "\u3000", "\u00a0", "\ufeff", "\u200b", "\u2028", "#", " # ", "=", "+", "-", "@", "＝", "*",
		"“", "”", "NULL", `\N`, `\`, "007", "Mar-1", "true", "p", "ptype", "v0", "a", "編", "\ufffd", sheetMark,
	}
	random := rand.New(rand.NewPCG(4, 4))
	name := func() string {
		var s string
		for n := 1 + random.IntN(4); n > 0 || strings.TrimSpace(s) == ""; n-- {
			s += pieces[random.IntN(len(pieces))]
		}
		return s
	}
	var rows []adapter.Row
	seen := map[string]bool{}
	for len(rows) < 20000 {
		row := rowOf("g", name(), name(), name())
		// Casbin tells rows apart by their values joined with commas.
		if key := strings.Join(row.Fields(), ","); !seen[key] {
			seen[key] = true
			rows = append(rows, row)
		}
	}
	return rows
}

func written(t *testing.T, rows []adapter.Row, options WriteOptions) string {
	t.Helper()
	stored := make([]adapter.StoredRow, len(rows))
	for i, row := range rows {
		stored[len(rows)-1-i] = adapter.StoredRow{ID: int64(i + 1), Row: row}
	}
	var out strings.Builder
	if err := Write(&out, stored, options); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func sameRows(t *testing.T, text string, want []adapter.Row) {
	t.Helper()
	file, err := read(text)
	if err != nil || len(file.Rows) != len(want) {
		t.Fatalf("read %d rows of %d: %v", len(file.Rows), len(want), err)
	}
	for i, row := range file.Rows {
		if row != want[i] {
			t.Fatalf("line %d: got %q, want %q", file.Lines[i], row.Fields(), want[i].Fields())
		}
	}
}

func casbinGrants(t *testing.T, text string) []adapter.Row {
	t.Helper()
	path := filepath.Join(t.TempDir(), "policy.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	m, err := model.NewModelFromFile("../../../model.conf")
	if err != nil {
		t.Fatal(err)
	}
	if err := fileadapter.NewAdapter(path).LoadPolicy(m); err != nil {
		t.Fatal(err)
	}
	var rows []adapter.Row
	for _, rule := range m["g"]["g"].Policy {
		rows = append(rows, rowOf("g", rule...))
	}
	return rows
}

func cellsOf(t *testing.T, text string, separator rune) [][]string {
	t.Helper()
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes = separator, -1, true
	records, err := r.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return records
}

func TestExportThenImportIsLosslessAndInOrder(t *testing.T) {
	rows := awkwardRows()
	sameRows(t, written(t, rows, WriteOptions{}), rows)
	sameRows(t, written(t, rows, WriteOptions{Spreadsheet: true}), rows)
}

func TestPlainCasbinLoadsTheExportToTheSameRows(t *testing.T) {
	rows := awkwardRows()
	if !slices.Equal(casbinGrants(t, written(t, rows, WriteOptions{})), rows) {
		t.Error("Casbin read other rows")
	}
}

func TestTheSpreadsheetExportSurvivesBeingSavedAgain(t *testing.T) {
	rows := awkwardRows()
	records := cellsOf(t, written(t, rows, WriteOptions{Spreadsheet: true}), ',')
	for _, separator := range ",;\t" {
		var out bytes.Buffer
		w := csv.NewWriter(&out)
		w.Comma = separator
		if err := w.WriteAll(records); err != nil {
			t.Fatal(err)
		}
		sameRows(t, out.String(), rows)
	}
}

func TestNoCellOfTheSpreadsheetExportIsAFormula(t *testing.T) {
	rows := append(awkwardRows(), rowOf("=cmd", "=1", "x\n=2"), rowOf("g", "", "a;=1", "b,@x"))
	text := written(t, rows, WriteOptions{Spreadsheet: true})
	// Whatever the separator, and whether or not the program honours quotes there.
	for _, c := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(",;\t\r\n", r) }) {
		if c = strings.TrimLeft(c, " \"\u3000\u00a0"); strings.IndexAny(c, "=+-@＝") == 0 {
			t.Fatalf("a cell may start with %q", c)
		}
	}
	got := written(t, []adapter.Row{rowOf("p", "007", "*", "Mar-1", "Edit")}, WriteOptions{Spreadsheet: true})
	if got != sheetHead+sheetColumns+"p,'007,*,'Mar-1,Edit\r\n" {
		t.Errorf("got %q", got)
	}
}

func TestBadRowsBecomeComments(t *testing.T) {
	good := rowOf("g", "user:7", "editor", "*")
	rows := []adapter.Row{
		rowOf("", "a", "b"), rowOf("g", "a", "", "*"), rowOf("g", "x\ng, evil, chief, *", "b", "*"), rowOf("g", "\x1b[2J", "b", "*"),
		rowOf("g", "\xff", "b", "*"), rowOf("g", strings.Repeat("x", 70000), "b", "*"), rowOf("p", "refused"), good,
	}
	for _, sheet := range []bool{false, true} {
		var ids []int64
		text := written(t, rows, WriteOptions{
			Spreadsheet: sheet,
			Commented:   func(s adapter.StoredRow, _ error) { ids = append(ids, s.ID) },
			Check: func(row adapter.Row) error {
				if row.Type == "p" {
					return errors.New("two\ng, lines, chief, *")
				}
				return nil
			},
		})
		sameRows(t, text, []adapter.Row{good})
		if diff := cmp.Diff([]int64{1, 2, 3, 4, 5, 6, 7}, ids); diff != "" || strings.Contains(text, "\x1b") || !strings.Contains(text, "# bad row 7 (") {
			t.Errorf("%s\n%s", diff, text)
		}
		if !sheet && !slices.Equal(casbinGrants(t, text), []adapter.Row{good}) {
			t.Error("Casbin read other rows")
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, os.ErrClosed }

func TestWriteReturnsTheWritersError(t *testing.T) {
	if err := Write(fullDisk{}, []adapter.StoredRow{{Row: rowOf("g", "a", "b")}}, WriteOptions{}); !errors.Is(err, os.ErrClosed) {
		t.Errorf("got %v", err)
	}
}

// FuzzRead holds that any bytes give a clear error, or rows that survive both exports.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"p, editor, *, comic, Edit\r\ng;\"a;\"\"b\";c\n", "Title\nid\tptype\tv0\tv1\n2\tg\ta\tNULL\n", "\xff\xfeg\x00,\x00a\x00",
		"g,\x8eR\x93c,b", sheetHead + "g,'=1,\"a;'@b\"\r\n", `"g, a, b";;`, "v0,ptype\n#a,g\n",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := read(text)
		if err != nil {
			if !errors.Is(err, fault.ErrInvalid) || !strings.HasPrefix(err.Error(), "line ") || strings.Contains(err.Error(), "\x1b") {
				t.Fatalf("unclear error %q", err)
			}
			return
		}
		if len(text) < maxValueBytes/3 {
			sameRows(t, written(t, file.Rows, WriteOptions{}), file.Rows)
			sameRows(t, written(t, file.Rows, WriteOptions{Spreadsheet: true}), file.Rows)
		}
	})
}
