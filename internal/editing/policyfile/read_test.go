package policyfile

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
)

func rowOf(typ string, values ...string) adapter.Row {
	row := adapter.Row{Type: typ}
	copy(row.Values[:], values)
	return row
}

func read(text string) (File, error) { return Read(strings.NewReader(text), Options{}) }

func mustRead(t *testing.T, text string, want ...adapter.Row) File {
	t.Helper()
	file, err := read(text)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	if len(want)+len(file.Rows) > 0 {
		if diff := cmp.Diff(want, file.Rows); diff != "" {
			t.Fatalf("%q: %s", text, diff)
		}
	}
	return file
}

func mustRefuse(t *testing.T, text, want string) {
	t.Helper()
	file, err := read(text)
	if !errors.Is(err, fault.ErrInvalid) || !strings.Contains(err.Error(), want) || file.Rows != nil {
		t.Errorf("%q: got %v and %v, want an error with %q", text, file.Rows, err, want)
	}
}

func TestEveryFormGivesTheRowsOfTheCleanFile(t *testing.T) {
	const p, g = "p, editor, *, comic, Edit", "g, user:7, editor, comic:1"
	for name, text := range map[string]string{
		"clean":                  p + "\n" + g + "\n",
		"no last line end":       p + "\n" + g,
		"CRLF":                   p + "\r\n" + g + "\r\n",
		"CR":                     p + "\r" + g + "\r",
		"CRCRLF and Ctrl-Z":      p + "\r\r\n" + g + "\r\r\n\x1a",
		"joined files":           "\ufeff" + p + "\n\ufeff" + g,
		"semicolons":             "p;editor;*;comic;Edit\ng;user:7;editor;comic:1;\n",
		"tabs":                   "p\teditor\t*\tcomic\tEdit\ng\tuser:7\teditor\tcomic:1\t\t\n",
		"lined up by tabs":       "\tp\t,\teditor,\t*,\tcomic,\tEdit\n" + g,
		"padding":                " p ,\u3000editor\u00a0, * ,comic\u200b,Edit \n" + g,
		"quotes":                 `"p","editor", "*" ,"comic","Edit"` + "\n" + `"g"` + "\t" + `"user:7"` + "\teditor\tcomic:1\t\"\"",
		"comments":               "# it's \"open\n" + p + "\n  # more, p, x\n\"# saved, by a sheet\",,\n" + g,
		"blank rows and cells":   "\n,,,,\n" + p + ",,\n \t\n;;\n" + g + strings.Repeat(",", 20000),
		"repeats":                p + "\n" + g + "\np,editor,*,comic,Edit",
		"a header":               "Type,Subject,Domain,Object,Action\n" + p + "\n" + g,
		"a column of remarks":    "Type,Subject,Domain,Object,Action,Remarks\n" + p + ",checked\n" + g + ",,until May",
		"a Japanese header":      "種別,主体,範囲,対象,操作\n" + p + "\n" + g,
		"a title and a header":   "sep=;\nRights;as of;today;draft\n\nptype;v0;v1;v2;v3\np;editor;*;comic;Edit\ng;user:7;editor;comic:1",
		"a title alone":          "Policy of the editorial floor\n" + p + "\n" + g,
		"a header twice":         "ptype,v0,v1,v2,v3\n" + p + "\nptype,v0,v1,v2,v3\n" + g,
		"an empty first column":  ",type,subject,domain,object,action\n," + p + "\n," + g,
		"a dump":                 "id,ptype,v0,v1,v2,v3,v4,v5\n1,p,editor,*,comic,Edit,,\n2,g,user:7,editor,comic:1,,,\n",
		"a dump with NULL":       "id\tptype\tv0\tv1\tv2\tv3\tv4\tv5\n1\tp\teditor\t*\tcomic\tEdit\tNULL\tNULL\n2\tg\tuser:7\teditor\tcomic:1\t\\N\t\\N\t\\N\n",
		"a dump with no header":  "9," + g + ",NULL,NULL,NULL\n10," + g + "\n3," + p,
		"a dump with 1.0 for 1":  "id,ptype,v0,v1,v2,v3\n10.0," + g + "\n9.0," + p,
		"a dump out of order":    "id,p_type,v0,v1,v2,v3\n," + g + "\n20," + p,
		"a dump's columns moved": "v3,v0,note,v2,v1,ptype,deleted_at\nEdit,editor,\"two\nlines\",comic,*,p,\n,user:7,,comic:1,editor,g,NULL",
		"resaved with quotes":    `"p"," editor"," *"," comic"," Edit"` + "\n" + `"g"," user:7"," editor"," comic:1",`,
		"each line in one cell":  `"` + p + `"` + "\n" + `"` + g + `";;`,
	} {
		t.Run(name, func(t *testing.T) {
			mustRead(t, text, rowOf("p", "editor", "*", "comic", "Edit"), rowOf("g", "user:7", "editor", "comic:1"))
		})
	}
}

func TestNamesKeepWhatIsTheirs(t *testing.T) {
	for text, want := range map[string]string{
		`g, x, "a, b"`: "a, b", `g, x, "say ""hi"""`: `say "hi"`, `g, x, " a "`: " a ", `g,x," a"`: " a", `g, x, #general`: "#general",
		`g, x, '=1`: "'=1", `g, x, NULL`: "NULL", `g, x, a;b`: "a;b", `g;x;a,b`: "a,b", "g\tx\t5\" disk": `5" disk`, `g, x, O'Neil`: "O'Neil",
		"ptype,v0,v1\ng,x,issue #5": "issue #5",
	} {
		mustRead(t, text, rowOf("g", "x", want))
	}
}

func TestDoubtIsAnErrorWithLineAndCause(t *testing.T) {
	const g = "g, user:7, editor, *\n"
	for text, want := range map[string]string{
		"id,ptype,v0,v1,v2\n1,g,a,b,*\nend":              `line 3: the column "ptype" is empty`,
		"id,ptype,v0,v1,v2\n1.500,g,a,b,*":               `line 2: the ID "1.500" is not a whole number`,
		"id,ptype,v0,v1,v2\n1.000,g,a,b,*":               `line 2: the ID "1.000" is not a whole number`,
		g + "q, editor, *, comic, Edit":                  `line 2: "q" is not a row's type`,
		"q, editor, *, comic, Edit\n" + g:                `line 1: "q" is not`,
		"editor, *, comic, Edit\n" + g:                   `line 1: "editor" is not`,
		"P, editor, *, comic, Edit\nptype,v0\n":          `line 1: "P" is not`,
		"p editor * comic Edit\n" + g:                    "line 1:",
		"ｐ，editor，*，comic，Edit\n" + g:                    "line 1:",
		"1|p|editor|*|comic|Edit\n" + g:                  "line 1:",
		g + "Total: 1":                                   "line 2:",
		`{"rows": []}`:                                   "line 1: this is not a policy row",
		g + "\r\n\rg, a, , *":                            "line 4: value 2 is blank",
		"1,g,NULL,editor,*":                              "line 1: value 1 is blank",
		"g,,,":                                           "no values",
		"g,1,2,3,4,5,6,7":                                "7 values",
		strings.Repeat("g,", 100):                        "more than 64 cells",
		g + "g, \"a, b, *\n" + g:                         "line 2: a quote is never closed",
		"g, \"a, b, *\n" + g + "g, c, d, e\"":            "line 1: value 1, \"a, b, *\\ng,",
		"\"# note\n" + g + "end\"\n" + g:                 "line 1: a quoted comment",
		"\"Title\n" + g + "end\"\n" + g:                  "line 1:",
		`g, "a\"b", c, *`:                                "text follows a closing quote",
		`g, a", c, *`:                                    "stray quote",
		`g, “a”, c, *`:                                   "curly quotes",
		"g, a, b, * # for now":                           "comment",
		"g, a, b, *;;":                                   "ends with a separator",
		`g," ""a""", b, *`:                               "quoted twice",
		"g, a\x1b[2J, b, *":                              `"a\x1b[2J", has a control character`,
		"type,subject,domain,action,object\n" + g:        `line 2: the header does not name the values of this g row`,
		"subject,type,domain\na,g,b,c":                   "line 2: the line has 4 cells",
		"ptype,v0,v0\n":                                  "twice",
		"ptype,v0,v1,v2\ng,Smith, John,editor,*":         "line 2: the line has 5 cells",
		"id,ptype,v0,v1\nx,g,a,b":                        `the ID "x"`,
		"ptype,v0,v1,deleted_at\ng,a,b,2026-01-01 10:00": "line 2: the row has a deleted_at",
		"v0,v1,ptype\n#a,b,g":                            "line 2: this may be a comment",
		"PK\x03\x04\x14\x00":                             "save the sheet as CSV",
	} {
		mustRefuse(t, text, want)
	}
}

func TestFileTellsLinesRepeatsAndTitles(t *testing.T) {
	file := mustRead(t, "\"Two-line\ntitle\"\nid,ptype,v0,v1\n\n5,g,c,d\n3,g,a,b\n2,g,c,d\n", rowOf("g", "c", "d"), rowOf("g", "a", "b"))
	want := File{Rows: file.Rows, Lines: []int{7, 6}, Encoding: "utf-8", Repeats: 1, Skipped: []int{1}}
	if diff := cmp.Diff(want, file); diff != "" {
		t.Error(diff)
	}
	mustRead(t, "")
	mustRead(t, "# nothing yet\nptype,v0\n")
}

func TestCheckRefusesTheWholeFileAndListsTheFirstLines(t *testing.T) {
	_, err := Read(strings.NewReader("g,a,b\n"+strings.Repeat("p,a,b\n", 50)), Options{Check: func(row adapter.Row) error {
		if row.Type == "p" {
			return errors.New("no \x1b[2J")
		}
		return nil
	}})
	if !errors.Is(err, fault.ErrInvalid) || !strings.HasPrefix(err.Error(), "line 2: no") ||
		strings.Count(err.Error(), "\n") != maxProblems || strings.Contains(err.Error(), "\x1b") {
		t.Errorf("got %q", err)
	}
}

func TestLimitsGiveTheSizeAndTheLimit(t *testing.T) {
	const text = "g,a,b\ng,a,c\ng,a,d\n"
	if _, err := readWithin(strings.NewReader(text), Options{}, 18, 3); err != nil {
		t.Errorf("at the limits: %v", err)
	}
	for _, c := range []struct {
		bytes int64
		rows  int
		want  TooLargeError
	}{{17, 3, TooLargeError{18, 17, "bytes"}}, {18, 2, TooLargeError{3, 2, "rows"}}} {
		_, err := readWithin(strings.NewReader(text), Options{}, c.bytes, c.rows)
		if got, ok := errors.AsType[*TooLargeError](err); !ok || *got != c.want || !errors.Is(err, fault.ErrInvalid) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
}

func TestAFileThatIsCutOffGivesNoRows(t *testing.T) {
	file, err := Read(io.MultiReader(strings.NewReader("g,a,b\n"), iotest.ErrReader(io.ErrUnexpectedEOF)), Options{})
	if !errors.Is(err, io.ErrUnexpectedEOF) || file.Rows != nil {
		t.Errorf("got %v, %v", file.Rows, err)
	}
}
