package lint_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho/internal/editing/lint"
)

func TestGrantsThatEnd(t *testing.T) {
	type grant struct {
		line string
		end  time.Time
	}
	var never time.Time
	past, soon := now.Add(-time.Hour), now.Add(time.Second)
	for name, c := range map[string]struct {
		grants []grant
		want   []string
	}{
		"one that is still in force":    {[]grant{{"g user:7 editor comic:1", soon}}, nil},
		"those that ended, to the tick": {[]grant{{"g user:7 editor comic:1", past}, {"g user:8 editor comic:1", now}}, []string{"ended-grant 2"}},
		"a wider one that ends":         {[]grant{{"g user:7 editor *", soon}, {"g user:7 editor comic:1", never}}, nil},
		"an ending way to a role":       {[]grant{{"g user:7 team:a *", soon}, {"g team:a editor *", never}, {"g user:7 editor comic:1", never}}, nil},
		"an ended cycle":                {[]grant{{"g team:a editor *", never}, {"g editor team:a *", past}}, []string{"ended-grant 1"}},
		// Removing it as ended would take the permanent copy along.
		"an ended copy of a permanent one": {[]grant{{"g user:7 editor comic:1", past}, {"g user:7 editor comic:1", never}}, []string{"redundant-row 2"}},
	} {
		lines := []string{"p editor * comic Edit"}
		for _, g := range c.grants {
			lines = append(lines, g.line)
		}
		rows := stored(lines...)
		for i, g := range c.grants {
			if !g.end.IsZero() {
				rows[i+1].Row = rows[i+1].Row.Until(g.end)
			}
		}
		var got []string
		for _, f := range lint.Run(rows, standard(t), now, "user:") {
			got = append(got, fmt.Sprint(f.Code, " ", len(f.Rows)))
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestAnEndingGrantIsJudgedByItsRole(t *testing.T) {
	rows := stored("g user:1 editor *", "g user:2 edtor *", "g editor user:3 *", "g user:4 editor *",
		"g user:4 editor *", "g user:1 editor comic:1", "p editor * comic Edit", "p user:3 * comic Watch")
	for i := range 4 {
		rows[i].Row = rows[i].Row.Until(time.Date(9000, time.January, 1, 0, 0, 0, 0, time.UTC))
	}
	var got string
	for _, f := range lint.Run(rows, standard(t), now, "user:") {
		got += fmt.Sprintln(f.Code, f.Rows)
	}
	const want = `person-as-role [g, editor, user:3, * (until 9000-01-01T00:00:00Z)]
role-without-permissions [g, user:2, edtor, * (until 9000-01-01T00:00:00Z)]
redundant-row [g, user:4, editor, * (until 9000-01-01T00:00:00Z) g, user:4, editor, *]
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}
